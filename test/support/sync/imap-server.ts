// An IMAP server for what Dovecot cannot be made to do: Gmail's labels, and other providers' faults.
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { fetchItem, isInSet, matchesSearch, parseTokens, type Token } from "./imap-grammar.ts";
import { type Copy, MailServer } from "./mail-server.ts";

const EXTENSIONS = "ENABLE CONDSTORE MOVE UIDPLUS IDLE SPECIAL-USE";

export interface Quirks {
  gmail?: boolean;
  extensions?: string;
  greeting?: string;
  lacksUidNext?: boolean;
  /** Offers XOAUTH2, and says which tokens are valid. */
  acceptsToken?(token: string): boolean;
  /** No command deals with more messages. */
  messageLimit?: number;
  /** Only so many of a mailbox's newest messages are shown. */
  shown?: number;
  sizeOf?(content: Buffer): number;
  /** What becomes of a request for a message's text. */
  withholds?(copy: Copy): "left out" | "refused" | undefined;
  /** Called before each command. It may throw to have it refused, or `send` an untagged response. */
  before?(line: string, send: (response: string) => void, session: object): void;
}

class Session {
  private selected: string | undefined;
  /** The UIDs that the client has been told of. */
  private told: number[] = [];
  private idleTag: string | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly mail: MailServer,
    private readonly quirks: Quirks,
  ) {}

  get capabilities() {
    const { extensions = EXTENSIONS, gmail, messageLimit, acceptsToken } = this.quirks;
    const more = [
      gmail && "X-GM-EXT-1",
      acceptsToken && "SASL-IR AUTH=XOAUTH2",
      messageLimit && `MESSAGELIMIT=${messageLimit}`,
    ];
    return ["IMAP4rev1 LITERAL+ NAMESPACE", extensions, ...more].filter(Boolean).join(" ");
  }

  send(line: string) {
    this.socket.write(`${line}\r\n`, "latin1");
    if (line.startsWith("* BYE")) this.socket.end();
  }

  take(line: string, literal: Buffer | undefined) {
    const [tag, ...words] = parseTokens(line.replace(/^(\S+) UID /, "$1 "));
    this.socket.cork();
    try {
      this.quirks.before?.(line, (response) => this.send(response), this);
      if (this.socket.writableEnded) return;
      if (words[0] === "IDLE") {
        this.idleTag = tag as string;
        this.send("+ idling");
        return this.report();
      }
      const code = tag === "DONE" ? "" : this.run(words, literal);
      this.report();
      this.send(`${tag === "DONE" ? this.idleTag : tag} OK ${code ? `[${code}] ` : ""}done`);
      this.idleTag = undefined;
    } catch (error) {
      this.send(`${tag} NO ${(error as Error).message}`);
    } finally {
      this.socket.uncork();
    }
  }

  reportIfIdle() {
    if (this.idleTag) this.report();
  }

  private shown(name = this.selected as string) {
    return this.mail.box(name).copies.slice(-(this.quirks.shown ?? 0));
  }

  private report() {
    if (this.selected === undefined || !this.mail.boxes.has(this.selected)) return;
    const uids = this.shown().map(({ uid }) => uid);
    const gone = this.told.flatMap((uid, index) => (uids.includes(uid) ? [] : index + 1));
    for (const number of gone.toReversed()) this.send(`* ${number} EXPUNGE`);
    if (uids.length > this.told.length - gone.length) this.send(`* ${uids.length} EXISTS`);
    this.told = uids;
  }

  private named(set: Token | undefined) {
    const shown = this.shown();
    const copies = shown.filter(({ uid }) => isInSet(set as string, uid, shown.at(-1)?.uid ?? 0));
    return copies.slice(-(this.quirks.messageLimit ?? 0));
  }

  private offers(extension: string) {
    return this.capabilities.split(" ").includes(extension);
  }

  /** Returns the response code, if there is one. */
  private run([verb, ...words]: Token[], literal: Buffer | undefined): string | undefined {
    const { mail } = this;
    const name = words[0] as string;
    if (verb === "CAPABILITY") this.send(`* CAPABILITY ${this.capabilities}`);
    else if (verb === "AUTHENTICATE") this.authenticate(words[1] as string);
    else if (verb === "NAMESPACE") this.send('* NAMESPACE (("" "/")) NIL NIL');
    else if (verb === "ENABLE") this.send("* ENABLED CONDSTORE");
    else if (verb === "LIST") this.list(words[1] as string);
    else if (verb === "STATUS") this.status(name);
    else if (verb === "SELECT" || verb === "EXAMINE") this.select(name);
    else if (verb === "CREATE") mail.create(name);
    else if (verb === "DELETE") mail.boxes.delete(name);
    else if (verb === "SEARCH") this.search(words);
    else if (verb === "FETCH") this.fetch(name, [words[1]].flat() as string[]);
    else if (verb === "STORE") this.store(name, words[1] as string, words[2] as string[]);
    else if (verb === "EXPUNGE") this.expunge(name ? this.named(name) : this.shown());
    else if (verb === "COPY" || verb === "MOVE") return this.copy(name, words[1] as string, verb === "MOVE");
    else if (verb === "APPEND") return this.append(name, words.slice(1), literal as Buffer);
    else if (!["LOGIN", "NOOP", "LOGOUT", "LSUB", "SUBSCRIBE"].includes(verb as string))
      throw new Error("What?");
    return undefined;
  }

  private authenticate(proof: string) {
    const token = /auth=Bearer ([^\x01]*)/.exec(Buffer.from(proof, "base64").toString())?.[1] ?? "";
    if (!this.quirks.acceptsToken?.(token)) throw new Error("[AUTHENTICATIONFAILED] Bad token");
  }

  private list(pattern: string) {
    for (const [name, { mark }] of this.mail.boxes) {
      const shownMark = this.offers("SPECIAL-USE") ? mark : "";
      const isListed = (pattern === "*" || pattern === name) && !this.mail.hidden.has(name);
      if (isListed) this.send(`* LIST (${shownMark}) "/" ${JSON.stringify(name)}`);
    }
  }

  private status(name: string) {
    const { nextUid, uidValidity, modseq } = this.mail.box(name);
    const next = this.quirks.lacksUidNext ? "" : ` UIDNEXT ${nextUid}`;
    const counts = `MESSAGES ${this.shown(name).length}${next} UIDVALIDITY ${uidValidity}`;
    this.send(
      `* STATUS ${JSON.stringify(name)} (${counts}${this.offers("CONDSTORE") ? ` HIGHESTMODSEQ ${modseq}` : ""})`,
    );
  }

  private select(name: string) {
    const { nextUid, uidValidity, modseq } = this.mail.box(name);
    this.selected = name;
    this.told = this.shown().map(({ uid }) => uid);
    this.send(`* ${this.told.length} EXISTS\r\n* OK [UIDVALIDITY ${uidValidity}] ok`);
    if (!this.quirks.lacksUidNext) this.send(`* OK [UIDNEXT ${nextUid}] ok`);
    if (this.offers("CONDSTORE")) this.send(`* OK [HIGHESTMODSEQ ${modseq}] ok`);
  }

  private search(criteria: Token[]) {
    const shown = this.shown();
    const found = shown
      .filter((_, index) => matchesSearch(criteria, shown, index))
      .slice(-(this.quirks.messageLimit ?? 0));
    this.send(["* SEARCH", ...found.map(({ uid }) => uid)].join(" "));
  }

  private fetch(set: string, items: string[]) {
    const { sizeOf = (content) => content.length, withholds } = this.quirks;
    for (const copy of this.named(set)) {
      const fate = items.some((item) => item.startsWith("BODY")) ? withholds?.(copy) : undefined;
      if (fate === "refused") throw new Error("[UNAVAILABLE] Try again later");
      const number = this.shown().indexOf(copy) + 1;
      if (!fate)
        this.send(`* ${number} FETCH (${items.map((item) => fetchItem(item, copy, sizeOf)).join(" ")})`);
    }
  }

  private store(set: string, operation: string, flags: string[]) {
    const isAdding = operation.startsWith("+");
    for (const copy of this.named(set)) {
      for (const flag of flags) {
        if (flag === "\\Deleted") copy.isDeleted = isAdding;
        else if (isAdding) copy.mail.flags.add(flag);
        else copy.mail.flags.delete(flag);
      }
      this.mail.touch(copy.mail);
    }
  }

  private expunge(copies: Copy[]) {
    for (const copy of copies) if (copy.isDeleted) this.mail.expunge(this.selected as string, copy);
  }

  private copy(set: string, target: string, isMove: boolean) {
    const { uidValidity } = this.mail.box(target);
    const originals = this.named(set);
    const uids = originals.map(({ mail }) => this.mail.copy(target, mail).uid);
    for (const copy of isMove ? originals : []) this.mail.expunge(this.selected as string, copy);
    const isTold = this.offers("UIDPLUS") && uids.length > 0;
    return isTold ? `COPYUID ${uidValidity} ${originals.map(({ uid }) => uid)} ${uids}` : undefined;
  }

  private append(name: string, [flags, date]: Token[], content: Buffer) {
    const arrived = typeof date === "string" && !date.startsWith("{") ? new Date(date) : undefined;
    const { uid } = this.mail.append(name, content, Array.isArray(flags) ? (flags as string[]) : [], arrived);
    return this.offers("UIDPLUS") ? `APPENDUID ${this.mail.box(name).uidValidity} ${uid}` : undefined;
  }
}

/** Cuts a connection's bytes into commands. Only APPEND has a literal, and that comes last. */
function readCommands(socket: Socket, session: Session, afterEach: () => void) {
  let held = Buffer.alloc(0);
  let isInvited = false;
  socket.on("data", (bytes) => {
    held = Buffer.concat([held, bytes]);
    for (let end = held.indexOf("\r\n"); end >= 0; end = held.indexOf("\r\n")) {
      const line = held.toString("latin1", 0, end);
      const [, size, plus] = /\{(\d+)(\+?)\}$/.exec(line) ?? [];
      const next = end + 2 + (size ? Number(size) + 2 : 0);
      if (size && !plus && !isInvited) session.send("+ go on");
      isInvited = held.length < next;
      if (isInvited) return;
      session.take(line, size ? held.subarray(end + 2, next - 2) : undefined);
      held = held.subarray(next);
      afterEach();
    }
  });
}

/** Any user logs in with any password, and all share one set of mailboxes. */
export async function startImapServer(quirks: Quirks = {}) {
  const mail = new MailServer(quirks.gmail ?? false);
  const sessions = new Map<Socket, Session>();
  const server = createServer({ noDelay: true }, (socket) => {
    const session = new Session(socket, mail, quirks);
    sessions.set(socket, session);
    socket.on("error", () => {}).on("close", () => sessions.delete(socket));
    readCommands(socket, session, () => {
      for (const other of sessions.values()) other.reportIfIdle();
    });
    session.send(`* OK [CAPABILITY ${session.capabilities}] ${quirks.greeting ?? "ready"}`);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    mail,
    quirks,
    port: (server.address() as AddressInfo).port,
    async stop() {
      for (const socket of sessions.keys()) socket.destroy();
      await once(server.close(), "close");
    },
  };
}
