// The mail of a test server, with the rules of an ordinary server or with Gmail's.

export interface Mail {
  id: number;
  content: Buffer;
  flags: Set<string>;
  arrived: Date;
}

export interface Copy {
  uid: number;
  mail: Mail;
  /** On Gmail the other flags belong to the message, and this one to the label. */
  isDeleted: boolean;
}

export const ALL_MAIL = "[Gmail]/Alle Nachrichten";
export const GMAIL_SENT = "[Gmail]/Gesendet";
export const GMAIL_TRASH = "[Gmail]/Papierkorb";

const ORDINARY = { INBOX: "", Sent: "\\Sent", Archive: "\\Archive", Trash: "\\Trash", Drafts: "\\Drafts" };
const GMAIL = {
  INBOX: "",
  "[Gmail]": "\\Noselect",
  [ALL_MAIL]: "\\All",
  [GMAIL_SENT]: "\\Sent",
  [GMAIL_TRASH]: "\\Trash",
  "[Gmail]/Markiert": "\\Flagged",
  "[Gmail]/Wichtig": "\\Important",
};

export class Mailbox {
  copies: Copy[] = [];
  nextUid = 1;
  modseq = 1;

  constructor(
    public uidValidity: number,
    readonly mark: string,
  ) {}

  add(mail: Mail) {
    const copy = { uid: this.nextUid++, mail, isDeleted: false };
    this.copies.push(copy);
    this.modseq++;
    return copy;
  }

  remove(mail: Mail) {
    if (this.copyOf(mail)) this.modseq++;
    this.copies = this.copies.filter((copy) => copy.mail !== mail);
  }

  copyOf(mail: Mail) {
    return this.copies.find((copy) => copy.mail === mail);
  }
}

export class MailServer {
  readonly boxes = new Map<string, Mailbox>();
  /** Left out of LIST. */
  readonly hidden = new Set<string>();
  private counter = 1000;

  constructor(readonly isGmail: boolean) {
    for (const [name, mark] of Object.entries(isGmail ? GMAIL : ORDINARY)) this.create(name, mark);
  }

  create(name: string, mark = "") {
    this.boxes.set(name, new Mailbox(this.counter++, mark));
  }

  box(name: string) {
    const box = this.boxes.get(name);
    if (!box) throw new Error("[NONEXISTENT] No such mailbox");
    return box;
  }

  append(name: string, content: string | Buffer, flags: string[] = [], arrived = new Date()) {
    const bytes = Buffer.from(Buffer.from(content).toString("latin1").replace(/\r?\n/g, "\r\n"), "latin1");
    return this.place(name, { id: this.counter++, content: bytes, flags: new Set(flags), arrived });
  }

  copy(name: string, mail: Mail) {
    return this.place(
      name,
      this.isGmail ? mail : { ...mail, id: this.counter++, flags: new Set(mail.flags) },
    );
  }

  /** On Gmail this only takes a label off, and All Mail has none to lose. */
  expunge(name: string, copy: Copy) {
    if (this.isGmail && name === ALL_MAIL) copy.isDeleted = false;
    else this.box(name).remove(copy.mail);
  }

  touch(mail: Mail) {
    for (const box of this.boxes.values()) if (box.copyOf(mail)) box.modseq++;
  }

  /** As after a migration: a new UIDVALIDITY, and other UIDs in another order. */
  renumber(name: string) {
    const box = this.box(name);
    box.uidValidity = this.counter++;
    box.copies = box.copies.toReversed().map((copy, index) => ({ ...copy, uid: index + 1 }));
    box.nextUid = box.copies.length + 1;
  }

  private place(name: string, mail: Mail) {
    const box = this.box(name);
    if (this.isGmail && name === GMAIL_TRASH) {
      for (const other of this.boxes.values()) if (other !== box) other.remove(mail);
    } else if (this.isGmail) {
      this.box(GMAIL_TRASH).remove(mail);
      if (!this.box(ALL_MAIL).copyOf(mail)) this.box(ALL_MAIL).add(mail);
    }
    return box.copyOf(mail) ?? box.add(mail);
  }
}
