import type { ImapFlow, ListResponse } from "imapflow";
import { expectOk, orRefusal, Refusal } from "./errors.ts";
import { hasFlag } from "./flags.ts";

/** RFC 6154's special uses, and the inbox. `virtual` is \Flagged or \Important, which show other mailboxes' mail. */
export type SpecialUse =
  "inbox" | "sent" | "archive" | "junk" | "trash" | "drafts" | "all" | "virtual" | "plain";

export interface MailboxStatus {
  uidValidity: string;
  uidNext: number;
  messages: number;
  /** Rises with every change of a flag. Only a server with CONDSTORE has it. */
  modseq: string | undefined;
}

export interface Mailbox {
  /** As the server knows it. */
  name: string;
  /** The name as LIST gave it, which may be in modified UTF-7. */
  encodedName?: string;
  /** Its place in the hierarchy, without a prefix such as `INBOX.` that all mailboxes share. */
  levels: string[];
  specialUse: SpecialUse;
  /** Undefined if the server would not say. */
  status: MailboxStatus | undefined;
}

const SPECIAL_USES = new Map<string, SpecialUse>([
  ["\\inbox", "inbox"],
  ["\\sent", "sent"],
  ["\\archive", "archive"],
  ["\\junk", "junk"],
  ["\\trash", "trash"],
  ["\\drafts", "drafts"],
  ["\\all", "all"],
  ["\\flagged", "virtual"],
  ["\\important", "virtual"],
]);

function levelsOf(client: ImapFlow, { path, delimiter }: ListResponse): string[] {
  const prefix = client.namespace?.prefix ?? "";
  const name = prefix !== "" && path.startsWith(prefix) ? path.slice(prefix.length) : path;
  return delimiter ? name.split(delimiter) : [name];
}

function specialUseOf(entry: ListResponse, levels: string[]): SpecialUse {
  const attributes = [...entry.flags].map((flag) => flag.toLowerCase());
  const virtual = attributes
    .map((attribute) => SPECIAL_USES.get(attribute))
    .find((specialUse) => specialUse === "virtual" || specialUse === "all");
  // Without SPECIAL-USE, imapflow guesses from names, and takes even Projects/Archive for the archive.
  const isReliable = entry.specialUseSource !== "name" || levels.length === 1 || levels[0] === "INBOX";
  return (
    virtual ?? (isReliable ? SPECIAL_USES.get(entry.specialUse?.toLowerCase() ?? "") : undefined) ?? "plain"
  );
}

function statusOf({ status }: ListResponse): MailboxStatus | undefined {
  if (!status || status.messages === undefined) return undefined;
  return {
    uidValidity: String(status.uidValidity),
    uidNext: status.uidNext ?? 0,
    messages: status.messages,
    modseq: status.highestModseq ? String(status.highestModseq) : undefined,
  };
}

function isSelectable({ flags }: ListResponse): boolean {
  return !hasFlag(flags, "\\Noselect");
}

/** Every mailbox that can hold mail, with its status. With LIST-STATUS this is one request. */
export async function listMailboxes(client: ImapFlow): Promise<Mailbox[]> {
  // Some servers give a stale STATUS for the selected mailbox until they have sent its pending updates.
  if (client.mailbox) await client.noop();
  const statusQuery = { messages: true, uidNext: true, uidValidity: true, highestModseq: true };
  const entries = await expectOk(client, "list the mailboxes", client.list({ statusQuery }));
  return (
    entries
      // No command can name a mailbox with a line break in it.
      .filter(({ path }) => !/[\r\n\0]/.test(path))
      .filter(isSelectable)
      .map((entry) => {
        const levels = levelsOf(client, entry);
        return {
          name: entry.path,
          encodedName: entry.pathAsListed,
          levels,
          specialUse: specialUseOf(entry, levels),
          status: statusOf(entry),
        };
      })
  );
}

/** The shared mailboxes that imapflow cannot open, because it puts the personal prefix before every name. */
export async function listOutsidePrefix(client: ImapFlow): Promise<string[]> {
  const { namespace, namespaces } = client;
  if (!namespace?.prefix || !(namespaces?.shared || namespaces?.other)) return [];
  client.namespace = { ...namespace, prefix: "" };
  try {
    const entries = await orRefusal(expectOk(client, "list the mailboxes", client.list({ listOnly: true })));
    const paths = entries instanceof Refusal ? [] : entries.filter(isSelectable).map(({ path }) => path);
    return paths.filter((path) => path !== "INBOX" && !path.startsWith(namespace.prefix));
  } finally {
    client.namespace = namespace;
  }
}

/** Whether any change to the mailbox changes its STATUS, as it does with CONDSTORE and UIDNEXT. */
export function showsEveryChange(status: MailboxStatus | undefined): boolean {
  return !!status?.modseq && status.uidNext > 0;
}

export function statusStamp(status: MailboxStatus | undefined): string {
  return status ? `${status.uidValidity} ${status.uidNext} ${status.messages} ${status.modseq ?? ""}` : "";
}

/** The status that a stamp begins with. It has a `modseq` only if nothing was appended to the stamp. */
export function parseStatusStamp(stamp: string | undefined): MailboxStatus | undefined {
  const [, uidValidity, uidNext, messages, modseq] = /^(\d+) (\d+) (\d+) (\d+$)?/.exec(stamp ?? "") ?? [];
  if (uidValidity === undefined) return undefined;
  return { uidValidity, uidNext: Number(uidNext), messages: Number(messages), modseq };
}

/** The name for a new mailbox, with the server's own prefix and separator. */
export function mailboxNameFor(client: ImapFlow, levels: readonly string[]): string {
  const { prefix = "", delimiter } = client.namespace ?? {};
  const separator = delimiter || "/";
  return prefix + levels.map((level) => level.replaceAll(separator, "_")).join(separator);
}

export async function createMailbox(client: ImapFlow, name: string): Promise<void> {
  await expectOk(client, `create ${name}`, client.mailboxCreate(name));
}

/** Does nothing unless the server says, at this moment, that the mailbox holds no mail. */
export async function deleteIfEmpty(client: ImapFlow, name: string): Promise<boolean> {
  // imapflow would otherwise CLOSE the mailbox, which expunges.
  await expectOk(client, "open INBOX", client.mailboxOpen("INBOX", { readOnly: true }));
  const { messages } = await expectOk(client, `count ${name}`, client.status(name, { messages: true }));
  if (messages === 0) await expectOk(client, `delete ${name}`, client.mailboxDelete(name));
  return messages === 0;
}
