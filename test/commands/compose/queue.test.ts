import { cpSync, readdirSync, rmSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import { Home, mail, TMH } from "../../support/home.ts";
import { Keyring } from "../../support/keyring.ts";
import { startMoodySmtp } from "../../support/moody-smtp.ts";
import { describeWith } from "../../support/packages.ts";
import { draft, SendmailHome } from "./support.ts";

const FAULTS = `--require ${resolve(import.meta.dirname, "../../support/faults.cjs")}`;

const run = (home: Home, line: string, env = {}) => home.start(TMH, line.split(" "), { env }).done;
const queueFiles = (home: Home) =>
  readdirSync(home.path("Mail/.tmh-queue")).filter((name) => name !== "lock");

async function withServer(profile = "") {
  const server = await startMoodySmtp();
  return { server, home: new Home(`send: ${server.switches}\n${profile}`).folder("outbox", []) };
}

function queueDraft(home: Home, fields = {}, time = "0s") {
  home.write("Mail/drafts/1", draft({ Fcc: "+outbox", ...fields }));
  expect(home.tmh(["send", "-draftmessage", "1", "-at", ...time.split(" ")])).toMatchObject({ status: 0 });
}

function startReply(home: Home, words = ["repl"]) {
  home.folder("inbox", [mail()]);
  home.tmh([...words, "1", "-annotate", "-fcc", "+outbox", "-noedit"], { input: "quit\n" });
}

it("keeps mail while the server is away or says later, and files and annotates when it has gone", async () => {
  const { server, home } = await withServer();
  startReply(home);
  expect((await run(home, "send -draft -at 0s")).out).toContain('"tmh queue -flush" runs, as from cron');
  expect(home.numbers("drafts")).toEqual([]);
  server.isAway = true;
  expect(await run(home, "queue -flush")).toMatchObject({ status: 1, err: expect.stringContaining("waits") });
  Object.assign(server, { isAway: false, later: ["ana@example.org"] });
  await run(home, "queue -flush");
  expect(home.tmh(["queue"]).out).toMatch(/^ +1 {2}Re: Budget review .*ana@example.org.*\n.*451 Try later/);
  expect([home.numbers("outbox"), home.read("Mail/inbox/1")]).toEqual([[], mail()]);

  server.later = [];
  expect(await run(home, "queue -flush")).toMatchObject({ status: 0, err: "" });
  expect(server.received).toMatchObject([{ to: ["ana@example.org"] }]);
  expect(home.read("Mail/outbox/1")).toBe(server.received[0].text.replaceAll("\r", ""));
  expect(home.read("Mail/inbox/1")).toMatch(/^Replied: .*\nReplied: .*ana@example.org/);
  expect(queueFiles(home)).toEqual([]);
});

it("leaves a plain send as it was, with no delay and no queue", async () => {
  const { server, home } = await withServer("Send-Delay: 1h");
  home.write("Mail/drafts/1", draft());
  server.isAway = true;
  expect(await run(home, "send -draftmessage 1")).toMatchObject({ status: 1 });
  expect([home.numbers("drafts"), home.tmh(["queue"]).out]).toEqual([[1], ""]);
  server.isAway = false;
  expect(await run(home, "send -draftmessage 1")).toEqual({ status: 0, out: "", err: "" });
  expect(server.received).toHaveLength(1);
});

it("holds what is set for later until it is named, and dates it then", () => {
  const home = new SendmailHome();
  queueDraft(home, {}, "tomorrow 7:15");
  home.tmh(["queue", "-flush"]);
  expect(home.sent()).toEqual([]);
  expect(home.tmh(["queue"]).out).toMatch(/set for \w+ \d+ \w+ 7:15/);
  home.tmh(["queue", "-flush", "1"]);
  expect(home.sent()[0].text).toMatch(/^Date: .* 07:15:00 \+0000$/m);
});

it("takes -at at What now?, and keeps the draft if the time is bad", () => {
  const home = new SendmailHome();
  home.write("Mail/drafts/1", draft());
  const { out, err } = home.tmh(["whatnow", "-draftmessage", "1"], {
    input: 'send -at soon\nsend -at "monday 8:00"\n',
  });
  expect(err).toContain('"soon" is no time');
  expect(out).toMatch(/Queued for Mon \d+ \w+ 8:00/);
});

it("is flushed by sync, but not by a dry run", () => {
  const home = new SendmailHome();
  queueDraft(home);
  home.tmh(["sync", "-dryrun"]);
  expect(home.sent()).toEqual([]);
  expect(home.tmh(["sync"]).out).toContain("Sent to ana@example.org.");
});

it("makes a cancelled forward a draft again, with its enclosure and its original", () => {
  const home = new SendmailHome();
  startReply(home, ["forw", "-to", "kim@example.org"]);
  const enclosure = home.write("Mail/.enclosures/abc/a.txt", "enclosed\n");
  const { status } = home.tmh(["whatnow", "-draftmessage", "1"], {
    input: `attach ${enclosure}\nsend -at 2h\n`,
  });
  expect([status, home.has("Mail/.enclosures/abc")]).toEqual([0, false]);
  expect(home.tmh(["queue", "-cancel"]).out).toContain("drafts/1");
  expect(home.read("Mail/drafts/1")).toBe(home.read("Mail/drafts/,1"));
  expect(queueFiles(home)).toEqual([]);
  home.tmh(["send", "-draft"]);
  expect(home.sent()[0].text).toContain(btoa("enclosed\n"));
  expect(home.read("Mail/inbox/1")).toMatch(/^Forwarded: /);
});

it("brings a refused message back as a draft, and sends the others", async () => {
  const { server, home } = await withServer();
  queueDraft(home, { Cc: "unknown@example.org" });
  queueDraft(home, { Subject: "Second" });
  expect(home.tmh(["queue", "-cancel"]).err).toContain("needs a number");
  const { err, status } = await run(home, "queue -flush");
  expect([status, err]).toEqual([1, expect.stringMatching(/550 No such user[\s\S]*drafts\/1/)]);
  expect(home.read("Mail/drafts/1")).toContain("Cc: unknown@example.org");
  expect(server.received).toMatchObject([{ text: expect.stringContaining("Second") }]);
});

it("holds a message that may have gone, until the user says to send it again", async () => {
  const { server, home } = await withServer("Server-Timeout: 1s");
  queueDraft(home);
  server.isSilent = true;
  expect((await run(home, "queue -flush")).err).toContain("may have been sent to ana@example.org");
  server.isSilent = false;
  for (const line of ["queue -flush", "queue -flush 1"])
    expect((await run(home, line)).out).toContain("-resend 1");
  expect([server.received.length, home.numbers("outbox")]).toEqual([1, []]);
  await run(home, "queue -resend");
  expect([server.received.length, home.numbers("outbox")]).toEqual([2, [1]]);
});

it("goes on with the blind copy alone, if only that had to wait", async () => {
  const { server, home } = await withServer();
  queueDraft(home, { Bcc: "kim@example.org" });
  server.onText = () => server.later.push("kim@example.org");
  await run(home, "queue -flush");
  expect(home.tmh(["queue"]).out).toContain(
    "It was sent to ana@example.org. It was not sent to kim@example.org.",
  );
  server.later = [];
  await run(home, "queue -flush");
  expect(server.received.map(({ to }) => to)).toEqual([["ana@example.org"], ["kim@example.org"]]);
});

it.each(["fcntl", "dot"])(
  "sends each message once when several flush together, with %s locks",
  async (method) => {
    const { server, home } = await withServer(`datalocking: ${method}`);
    const subjects = ["A", "B", "C", "D", "E"];
    for (const Subject of subjects) queueDraft(home, { Subject });
    const results = await Promise.all([1, 2, 3, 4].map(() => run(home, "queue -flush")));
    expect(results.map(({ err }) => err).join("")).toBe("");
    expect(server.received.map(({ text }) => /Subject: (.)/.exec(text)[1]).sort()).toEqual(subjects);
    expect(home.numbers("outbox")).toHaveLength(subjects.length);
  },
);

/** Runs `line` from the same start, killed before each of its changes to the disk in turn. */
async function atEachKill(home: Home, line: string, reset: () => void, check: () => Promise<void>) {
  cpSync(home.path("Mail"), home.path("start"), { recursive: true });
  for (let call = 1; ; call++) {
    rmSync(home.path("Mail"), { recursive: true });
    cpSync(home.path("start"), home.path("Mail"), { recursive: true });
    reset();
    const { status } = await run(home, line, { NODE_OPTIONS: FAULTS, KILL_AT_CALL: `${call}` });
    await check();
    if (status !== null) return call;
  }
}

it("sends, files and annotates once, wherever a flush is killed", { timeout: 180_000 }, async () => {
  const { server, home } = await withServer();
  startReply(home);
  await run(home, "send -draft -at 0s");
  const check = async () => {
    const { out } = await run(home, "queue -flush");
    expect(server.received.length).toBeLessThan(2);
    if (out.includes("may have been sent")) return;
    expect([server.received.length, home.numbers("outbox"), home.tmh(["queue"]).out]).toEqual([1, [1], ""]);
    expect(home.read("Mail/inbox/1").match(/^Replied:/gm)).toHaveLength(2);
  };
  expect(await atEachKill(home, "queue -flush", () => server.received.splice(0), check)).toBeGreaterThan(10);
});

it("neither loses nor doubles a draft, wherever its queueing is killed", { timeout: 180_000 }, async () => {
  const { server, home } = await withServer();
  home.write("Mail/drafts/1", draft());
  const check = async () => {
    await run(home, "send -draftmessage 1");
    await run(home, "queue -flush");
    expect([server.received.length, home.numbers("drafts")]).toEqual([1, []]);
  };
  const line = "send -draftmessage 1 -at 0s";
  expect(await atEachKill(home, line, () => server.received.splice(0), check)).toBeGreaterThan(5);
});

it("keeps a sent message until its copy can be filed, and does not send it again", () => {
  const home = new SendmailHome();
  queueDraft(home);
  home.write("Mail/outbox", "a file in the folder's place");
  expect(home.tmh(["queue", "-flush"]).err).toContain("no copy was filed in +outbox");
  rmSync(home.path("Mail/outbox"));
  home.tmh(["queue", "-flush"]);
  expect([home.sent().length, home.numbers("outbox"), queueFiles(home)]).toEqual([1, [1], []]);
});

it("leaves a record from a later tmh alone, and sends the rest", () => {
  const home = new SendmailHome();
  queueDraft(home);
  const record = `Mail/.tmh-queue/${queueFiles(home).find((name) => name.endsWith(".json"))}`;
  home.write(record, home.read(record).replace('"version":1', '"version":2'));
  queueDraft(home, { Subject: "Second" });
  expect(home.tmh(["queue", "-flush"]).err).toContain("from a later tmh");
  expect(home.sent()).toMatchObject([{ text: expect.stringContaining("Second") }]);
  expect(home.has(record.replace("json", "0"))).toBe(true);
});

describeWith(["gnupg"], "OpenPGP mail in the queue", () => {
  it("waits with no plain text, goes with no passphrase, and can be cancelled", () => {
    const home = new SendmailHome();
    const keyring = new Keyring(home);
    keyring.generate("Test User <test@example.org>", { passphrase: "pass" });
    keyring.answerPinentry("pass");
    const fields = { To: "test@example.org", "Nmh-OpenPGP": "sign, encrypt" };
    queueDraft(home, fields);
    queueDraft(home, fields, "2h");
    for (const name of readdirSync(home.path("Mail"), { recursive: true })) {
      if (!statSync(home.path(`Mail/${name}`)).isFile()) continue;
      expect(home.read(`Mail/${name}`), name).not.toMatch(/Hello|"text"/);
    }
    keyring.stopAgent();
    keyring.answerPinentry("pass");
    home.tmh(["queue", "-flush"]);
    expect([home.sent()[0].text, keyring.timesAsked()]).toEqual([expect.stringContaining("PGP MESSAGE"), 0]);
    home.tmh(["queue", "-cancel"]);
    expect(home.read("Mail/drafts/1")).toBe(draft({ Fcc: "+outbox", ...fields }));
  });
});
