// Changes that need no open mailbox.
import type { ImapFlow } from "imapflow";
import { type Flags, imapFlags } from "./flags.ts";
import { insist } from "./refusal.ts";

/** The name for a new mailbox, with the server's own prefix and separator. */
export function mailboxNameFor(client: ImapFlow, levels: readonly string[]): string {
  const { prefix = "", delimiter } = client.namespace ?? {};
  const separator = delimiter || "/";
  return prefix + levels.map((level) => level.replaceAll(separator, "_")).join(separator);
}

export async function createMailbox(client: ImapFlow, name: string): Promise<void> {
  await insist(client, `create ${name}`, client.mailboxCreate(name));
}

/** Does nothing unless the server says, at this moment, that the mailbox holds no mail. */
export async function deleteIfEmpty(client: ImapFlow, name: string): Promise<boolean> {
  // imapflow would otherwise CLOSE the mailbox, which expunges.
  await insist(client, "open INBOX", client.mailboxOpen("INBOX", { readOnly: true }));
  const { messages } = await insist(client, `count ${name}`, client.status(name, { messages: true }));
  if (messages === 0) await insist(client, `delete ${name}`, client.mailboxDelete(name));
  return messages === 0;
}

/** `content` has CRLF line ends. Returns where the message went, if the server says so. */
export async function append(
  client: ImapFlow,
  mailbox: string,
  { content, flags, arrived }: { content: Buffer; flags: Flags; arrived: Date },
): Promise<{ validity: string; uid: number } | undefined> {
  const appending = client.append(mailbox, content, imapFlags(flags), arrived);
  const { uid, uidValidity } = await insist(client, `add it to ${mailbox}`, appending);
  // Without UIDPLUS imapflow guesses a UID, which may be that of mail that came at the same moment.
  return uid && uidValidity ? { validity: String(uidValidity), uid } : undefined;
}
