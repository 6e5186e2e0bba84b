import type { ImapFlow } from "imapflow";
import { Refusal } from "../net/imap/errors.ts";
import { createMailbox, listMailboxes, type Mailbox, mailboxNameFor } from "../net/imap/mailboxes.ts";
import { type Access, SelectedMailbox } from "../net/imap/selected-mailbox.ts";
import { TRASH } from "./record/entry.ts";

/** The server's mailboxes as they were at the start of a pass. */
export class MailboxList {
  mailboxes: Mailbox[] = [];
  /** The latest opening of each mailbox in this pass, on whichever connection. */
  private readonly opened = new Map<string, SelectedMailbox>();

  constructor(private readonly client: ImapFlow) {}

  async refresh(): Promise<void> {
    this.opened.clear();
    this.mailboxes = await listMailboxes(this.client);
  }

  find(name: string): Mailbox | undefined {
    return this.mailboxes.find((mailbox) =>
      name === TRASH ? mailbox.specialUse === "trash" : mailbox.name === name,
    );
  }

  /** The server's name for a mailbox. A trash is made if there is none, since nothing is deleted outright. */
  async ensure(name: string): Promise<string> {
    const listed = this.find(name);
    if (listed) return listed.name;
    const created = name === TRASH ? mailboxNameFor(this.client, ["Trash"]) : name;
    await createMailbox(this.client, created);
    this.mailboxes.push({
      name: created,
      levels: [],
      specialUse: name === TRASH ? "trash" : "plain",
      status: undefined,
    });
    return created;
  }

  uidNext(name: string): number {
    return this.find(name)?.status?.uidNext ?? 0;
  }

  /** For a mailbox that was opened before the run. */
  keepOpen(mailbox: SelectedMailbox): void {
    this.opened.set(mailbox.name, mailbox);
  }

  /**
   * Refuses if the mailbox no longer has `uidValidity`, because the caller's UIDs would name other messages. Without
   * `uidValidity`, the mailbox is always opened again, so that it shows the latest mail.
   */
  async open(client: ImapFlow, name: string, access: Access, uidValidity?: string): Promise<SelectedMailbox> {
    const path = this.find(name)?.name ?? name;
    const last = uidValidity === undefined ? undefined : this.opened.get(path);
    const isOpen = last?.isSelectedOn(client) && (access === "read" || last.access === "write");
    const mailbox = last && isOpen ? last : await SelectedMailbox.open(client, path, access);
    this.opened.set(path, mailbox);
    if (uidValidity !== undefined && mailbox.uidValidity !== uidValidity) {
      throw new Refusal(`the server has just renumbered ${mailbox.name}`);
    }
    return mailbox;
  }
}
