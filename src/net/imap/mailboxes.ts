import type { ImapFlow, ListResponse } from "imapflow";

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
