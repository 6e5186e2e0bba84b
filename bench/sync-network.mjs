// Syncing many mailboxes over a slow network, beside isync's mbsync. Each program has an account of its own.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inTurn, printRow } from "./measure.mjs";
import { startSlowRelay } from "./slow-relay.mjs";
import { clientsOf, withDovecot } from "./sync.mjs";

const ROUND_TRIP_MS = 50;
const [MESSAGES, MAILBOXES, CHANGED_MAILBOXES, UPLOADS] = [3000, 40, 20, 200];
const LARGE_MEGABYTES = 50;

/** One user's mailboxes on the server, and the mirror of them that `program` keeps. */
class Account {
  added = 0;

  constructor(workspace, dovecot, login, program) {
    this.workspace = workspace;
    this.program = program;
    this.clients = clientsOf(workspace, login, program);
    this.root = program === "tmh" ? "Mail" : "Maildir";
    this.mailboxes = Array.from({ length: MAILBOXES }, (_, index) =>
      dovecot.mailbox(program, index > 0 ? `box${index}` : undefined),
    );
    for (let index = 0; index < MESSAGES; index++)
      this.mailboxes[index % MAILBOXES].deliver(this.newMessage(), index % 10 ? "S" : undefined);
  }

  /** Mail that is used again gets another Message-ID, so that it is not taken for a copy. */
  newMessage() {
    const { source, names, size } = this.workspace;
    const index = this.added++;
    const text = readFileSync(join(source, names[index % size]), "latin1");
    return Buffer.from(index < size ? text : text.replace(/^Message-ID: *</im, `$&${index}.`), "latin1");
  }

  addToInbox(content) {
    const path = this.program === "tmh" ? `inbox/${this.added}` : `INBOX/cur/${this.added}.bench:2,S`;
    writeFileSync(join(this.clients.home, this.root, path), content);
  }

  /** The result has the number of messages here and on the server afterwards. */
  sync() {
    const result = this.clients[this.program]();
    const paths = readdirSync(join(this.clients.home, this.root), { recursive: true });
    const here = paths.filter((path) => /^[^.]+\/\d[^/]*$/.test(path)).length;
    return {
      ...result,
      counts: `${here} here and ${this.mailboxes.flatMap((box) => box.files()).length} there`,
    };
  }
}

function addUploads(account) {
  for (let count = 0; count < UPLOADS; count++) account.addToInbox(account.newMessage());
}

/** What is done to an account before each timed sync. */
const ROWS = {
  [`First sync of ${MESSAGES} in ${MAILBOXES} mailboxes`]: (account) => account.clients.empty(account.root),
  [`One new message in each of ${CHANGED_MAILBOXES} mailboxes`]: (account) => {
    for (const mailbox of account.mailboxes.slice(0, CHANGED_MAILBOXES))
      mailbox.deliver(account.newMessage());
  },
  [`Uploading ${UPLOADS} messages`]: addUploads,
  "Nothing to do": () => {},
  [`Uploading a message of ${LARGE_MEGABYTES} MB`]: (account) => {
    const body = Buffer.alloc(LARGE_MEGABYTES * 1024 * 1024, `${"x".repeat(76)}\n`);
    account.addToInbox(Buffer.concat([account.newMessage(), body]));
  },
};

/** Dovecot's extensions that either program uses, less MULTIAPPEND. */
const WITHOUT_MULTIAPPEND =
  "imap_capability = IMAP4rev1 SASL-IR ID ENABLE IDLE LITERAL+ NAMESPACE UIDPLUS MOVE CONDSTORE ESEARCH LIST-EXTENDED LIST-STATUS\n";

function runRows(workspace, runs, rows, settings) {
  const measure = async (dovecot, password) => {
    const relay = await startSlowRelay(dovecot.ports.imap, ROUND_TRIP_MS);
    const accounts = ["tmh", "mbsync"]
      .map((program) => new Account(workspace, dovecot, { port: relay.port, password }, program))
      .filter(({ clients, program }) => clients[program]);
    try {
      // Dovecot makes its indexes during the first visit.
      for (const account of accounts) account.sync();
      for (const [work, prepare] of Object.entries(rows)) {
        const contenders = accounts.map((account) => () => {
          prepare(account);
          return account.sync();
        });
        const [ours, theirs] = await inTurn(runs, contenders);
        const check = theirs ? `${ours.counts}; mbsync ${theirs.counts}` : ours.counts;
        printRow(`${work}, at ${ROUND_TRIP_MS} ms`, ours, "mbsync", theirs, check);
      }
    } finally {
      await relay.stop();
    }
  };
  return withDovecot(workspace, measure, settings);
}

export async function syncingOverNetwork(workspace, runs) {
  await runRows(workspace, runs, ROWS);
  await runRows(
    workspace,
    runs,
    { [`Uploading ${UPLOADS} without MULTIAPPEND`]: addUploads },
    WITHOUT_MULTIAPPEND,
  );
}
