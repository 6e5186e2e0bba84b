// Syncing with a real Dovecot on loopback, beside isync's mbsync.
import {
  chmodSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { inTurn, peer, printRow, runOnce, TMH } from "./measure.mjs";

const FIRST_SYNC_MESSAGES = 10_000;
const [FEW, MANY] = [1000, 100_000];

/** The tests' Dovecot. It is in TypeScript, which Node 20 cannot import. */
async function loadDovecot(workspace) {
  const outfile = join(workspace.home, "dovecot.mjs");
  const entryPoints = [join(import.meta.dirname, "..", "test", "support", "dovecot.ts")];
  buildSync({ entryPoints, outfile, bundle: true, platform: "node", format: "esm" });
  return import(outfile);
}

/** Fills a user's INBOX, starting again from the first message if there are too few. One in ten is unread. */
function fillServer(workspace, dovecot, user, count) {
  const { maildir } = dovecot.mailbox(user);
  const pathOf = (index) => join(maildir, "cur", `${1_600_000_000 + index}.bench:2,${index % 10 ? "S" : ""}`);
  const distinct = Math.min(workspace.size, FIRST_SYNC_MESSAGES);
  for (let index = 0; index < count; index++) {
    if (index >= distinct) linkSync(pathOf(index % distinct), pathOf(index));
    else writeFileSync(pathOf(index), readFileSync(join(workspace.source, workspace.names[index])));
    chmodSync(pathOf(index), 0o666);
  }
}

/** One home, in which both programs keep a mirror of the user's account. */
export function clientsOf(workspace, { port, password }, user) {
  const home = join(workspace.home, user);
  const place = { home, env: { ...workspace.env, HOME: home } };
  const write = (name, text) => writeFileSync(join(home, name), text, { mode: 0o600 });
  const empty = (name) => {
    rmSync(join(home, name), { recursive: true, force: true });
    mkdirSync(join(home, name), { recursive: true });
  };
  empty("Mail");
  empty("Maildir");
  write(".netrc", `machine 127.0.0.1 login ${user} password ${password}\n`);
  write(
    ".mh_profile",
    `Path: Mail\nUnseen-Sequence: unseen\nAccount-a: imap://${user}@127.0.0.1:${port} -notls -sync\n`,
  );
  const sections = [
    `IMAPStore far\nHost 127.0.0.1\nPort ${port}\nUser ${user}\nPass ${password}\nSSLType None\nAuthMechs LOGIN`,
    `MaildirStore near\nPath ${home}/Maildir/\nInbox ${home}/Maildir/INBOX`,
    "Channel all\nFar :far:\nNear :near:\nPatterns *\nCreate Near\nSyncState *",
  ];
  write(".mbsyncrc", `${sections.join("\n\n")}\n`);
  write("hasty.mbsyncrc", `${["FSync no", ...sections].join("\n\n")}\n`);
  const mbsync = peer("mbsync");
  return {
    home,
    empty,
    tmh: () => runOnce(place, [TMH, "sync"]),
    mbsync: mbsync && (() => runOnce(place, [mbsync, "--quiet", "all"])),
    /** Makes both mirrors, without waiting for the disk. It is not timed. */
    fill() {
      runOnce(place, [TMH, "sync"]);
      if (mbsync) runOnce(place, [mbsync, "--quiet", "--config", join(home, "hasty.mbsyncrc"), "all"]);
    },
    count: (name) => readdirSync(join(home, name)).filter((file) => /^\d/.test(file)).length,
  };
}

async function firstSync(clients, runs) {
  const afresh = (name, run) =>
    run &&
    (() => {
      clients.empty(name);
      return run();
    });
  // Dovecot makes its index during the first visit.
  clients.tmh();
  const [ours, theirs] = await inTurn(runs, [afresh("Mail", clients.tmh), afresh("Maildir", clients.mbsync)]);
  const fetched = [
    clients.count("Mail/inbox"),
    theirs && clients.count("Maildir/INBOX/cur") + clients.count("Maildir/INBOX/new"),
  ];
  printRow(
    `First sync of ${FIRST_SYNC_MESSAGES}`,
    ours,
    "mbsync",
    theirs,
    `fetched ${fetched.filter(Boolean).join(" and ")}`,
  );
}

async function nothingToDo(few, many, runs) {
  few.fill();
  many.fill();
  const [small, large, theirs] = await inTurn(runs, [few.tmh, many.tmh, many.mbsync]);
  const work = `Sync of ${MANY} with nothing to do`;
  printRow(work, large, `tmh on ${FEW}`, small, large.lines.join(" "));
  printRow(work, large, "mbsync", theirs);
}

/** `settings` are lines of dovecot.conf. */
export async function withDovecot(workspace, work, settings = "") {
  if (!existsSync("/usr/lib/dovecot/imap")) return printRow("Syncing", {}, "Dovecot");
  const { startDovecot, PASSWORD } = await loadDovecot(workspace);
  // Its certificate is made under HOME.
  process.env.HOME = workspace.home;
  const dovecot = await startDovecot(settings);
  try {
    await work(dovecot, PASSWORD);
  } finally {
    await dovecot.stop();
  }
}

export function syncing(workspace, runs) {
  return withDovecot(workspace, async (dovecot, password) => {
    const accountOf = (count) => {
      fillServer(workspace, dovecot, `user${count}`, count);
      return clientsOf(workspace, { port: dovecot.ports.imap, password }, `user${count}`);
    };
    await firstSync(accountOf(FIRST_SYNC_MESSAGES), runs);
    await nothingToDo(accountOf(FEW), accountOf(MANY), runs);
  });
}
