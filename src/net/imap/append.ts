// Adding messages to a mailbox.

import type { ImapFlow } from "imapflow";
import { expectOk, type ImapFailure, orRefusal } from "./errors.ts";
import { type Flags, imapFlags } from "./flags.ts";
import { parseUidSet } from "./uid-set.ts";

export interface NewMessage {
  /** With CRLF line ends. */
  content: Buffer;
  flags: Flags;
  internalDate: Date;
}

/** The APPENDUID response code. A server without UIDPLUS sends none. */
export type AppendUid = { uidValidity: string; uid: number } | undefined;

/** imapflow has no MULTIAPPEND, and does not declare the method by which its own commands are sent. */
interface CommandSender {
  exec(command: string, attributes: unknown[]): Promise<{ response: ImapFailure["response"]; next(): void }>;
}

export async function append(
  client: ImapFlow,
  mailbox: string,
  { content, flags, internalDate }: NewMessage,
): Promise<AppendUid> {
  // Courier refuses APPEND to the mailbox that is open by EXAMINE.
  if (client.mailbox && client.mailbox.path === mailbox && client.mailbox.readOnly) {
    await orRefusal(expectOk(client, `open ${mailbox}`, client.mailboxOpen(mailbox)));
  }
  const appending = client.append(mailbox, content, imapFlags(flags), internalDate);
  const { uid, uidValidity } = await expectOk(client, `add it to ${mailbox}`, appending);
  // Without UIDPLUS imapflow guesses a UID, which may be that of mail that came at the same moment.
  return uid && uidValidity ? { uidValidity: String(uidValidity), uid } : undefined;
}

function attributesOf({ content, flags, internalDate }: NewMessage): unknown[] {
  const [, day, month, year, time] = internalDate.toUTCString().split(" ");
  return [
    imapFlags(flags).map((value) => ({ type: "ATOM", value })),
    { type: "STRING", value: `${day}-${month}-${year} ${time} +0000` },
    { type: "LITERAL", value: content },
  ];
}

/**
 * MULTIAPPEND (RFC 3502), which adds all of the messages or none. Undefined if the server refuses it. `encodedName`
 * is the mailbox's name as LIST gave it.
 */
export async function appendAll(
  client: ImapFlow,
  encodedName: string,
  messages: readonly NewMessage[],
): Promise<AppendUid[] | undefined> {
  const attributes = [{ type: "STRING", value: encodedName }, ...messages.flatMap(attributesOf)];
  try {
    const { response, next } = await (client as unknown as CommandSender).exec("APPEND", attributes);
    next();
    const section = response?.attributes?.[0]?.section ?? [];
    const [code, uidValidity = "", uidSet] = section.map(({ value }) => String(value));
    const uids = parseUidSet(code?.toUpperCase() === "APPENDUID" ? uidSet : undefined);
    if (uids.size !== messages.length) return messages.map(() => undefined);
    return uids.toArray().map((uid) => ({ uidValidity, uid }));
  } catch (error) {
    if ((error as ImapFailure).responseStatus) return undefined;
    throw error;
  }
}
