import type { ImapFlow, ListResponse } from "imapflow";
import { type Flags, imapFlags } from "./flags.ts";
import { insist } from "./refusal.ts";

/** `all` is the view of every message; `view` is any other mailbox that only shows the mail of others. */
export type Purpose = "inbox" | "sent" | "archive" | "trash" | "drafts" | "all" | "view" | "plain";

export interface MailboxStatus {
  validity: string;
  nextUid: number;
  messages: number;
  /** Rises with every change of a flag. Only a server with CONDSTORE has it. */
  modseq: string | undefined;
}

export interface Mailbox {
  /** As the server knows it. */
  name: string;
  /** Its place in the hierarchy, without a prefix such as `INBOX.` that all mailboxes share. */
  levels: string[];
  purpose: Purpose;
  /** Undefined if the server would not say. */
  status: MailboxStatus | undefined;
}

const PURPOSES = new Map<string, Purpose>([
  ["\\inbox", "inbox"],
  ["\\sent", "sent"],
  ["\\archive", "archive"],
  ["\\trash", "trash"],
  ["\\drafts", "drafts"],
  ["\\all", "all"],
  ["\\flagged", "view"],
  ["\\important", "view"],
]);

function levelsOf(client: ImapFlow, { path, delimiter }: ListResponse): string[] {
  const prefix = client.namespace?.prefix ?? "";
  const name = prefix !== "" && path.startsWith(prefix) ? path.slice(prefix.length) : path;
  return delimiter ? name.split(delimiter) : [name];
}

function purposeOf(entry: ListResponse, levels: string[]): Purpose {
  const marks = [...entry.flags].map((flag) => flag.toLowerCase());
  const unmirrored = marks
    .map((mark) => PURPOSES.get(mark))
    .find((purpose) => purpose === "view" || purpose === "all");
  // Where the server marks nothing, imapflow goes by names. Projects/Archive is the user's own, though.
  const isBelievable = entry.specialUseSource !== "name" || levels.length === 1 || levels[0] === "INBOX";
  return (
    unmirrored ?? (isBelievable ? PURPOSES.get(entry.specialUse?.toLowerCase() ?? "") : undefined) ?? "plain"
  );
}

function statusOf({ status }: ListResponse): MailboxStatus | undefined {
  if (!status || status.messages === undefined) return undefined;
  return {
    validity: String(status.uidValidity),
    nextUid: status.uidNext ?? 0,
    messages: status.messages,
    modseq: status.highestModseq ? String(status.highestModseq) : undefined,
  };
}

/** Every mailbox that can hold mail, with its status. With LIST-STATUS this is one request. */
export async function listMailboxes(client: ImapFlow): Promise<Mailbox[]> {
  // Some servers give an old status for the open mailbox until they have reported its news.
  if (client.mailbox) await client.noop();
  const entries = await client.list({
    statusQuery: { messages: true, uidNext: true, uidValidity: true, highestModseq: true },
  });
  return (
    entries
      // No command can name a mailbox with a line break in it.
      .filter(({ path }) => !/[\r\n\0]/.test(path))
      .filter(({ flags }) => ![...flags].some((flag) => flag.toLowerCase() === "\\noselect"))
      .map((entry) => {
        const levels = levelsOf(client, entry);
        return { name: entry.path, levels, purpose: purposeOf(entry, levels), status: statusOf(entry) };
      })
  );
}

export function statusText(status: MailboxStatus | undefined): string {
  return status ? `${status.validity} ${status.nextUid} ${status.messages} ${status.modseq ?? ""}` : "";
}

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
