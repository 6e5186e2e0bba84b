// What worked in a release keeps working, and what it stored opens whole. The releases themselves are built.

import { cpSync, existsSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { buildRelease, FIRST_RELEASE, historyHas, SECOND_RELEASE } from "../scripts/earlier-release.mjs";
import { SendmailHome } from "./commands/compose/support.ts";
import { type Dovecot, PASSWORD, startDovecot } from "./support/dovecot.ts";
import { loadGrammar, prefixesOf } from "./support/grammar.ts";
import { Home, mail, TMH } from "./support/home.ts";
import { describeWith } from "./support/packages.ts";
import { ReaderTerminal } from "./support/reader.ts";
import { contents, numbered } from "./support/receiving.ts";
import { accountWith, namedMessage } from "./support/sync/account.ts";

const hasHistory = historyHas(FIRST_RELEASE);
let released: string;
let secondRelease: string;

beforeAll(() => {
  if (!hasHistory) return;
  released = buildRelease(FIRST_RELEASE, new Home().path("release"));
  secondRelease = buildRelease(SECOND_RELEASE, new Home().path("release"));
}, 120_000);

beforeEach(({ skip }) => {
  const message = `needs commit ${FIRST_RELEASE}; run git fetch --unshallow`;
  if (!hasHistory && process.env.CI === "true") throw new Error(message);
  skip(!hasHistory, message);
});

describe("an abbreviation that worked in a release", () => {
  const grammars = {};

  beforeAll(() => {
    if (!hasHistory) return;
    const home = new Home();
    for (const name of ["src", "package.json"]) {
      cpSync(join(import.meta.dirname, "..", name), home.path(`current/${name}`), { recursive: true });
    }
    symlinkSync(join(import.meta.dirname, "../node_modules"), home.path("current/node_modules"));
    grammars.current = loadGrammar(home.path("current"));
    grammars[FIRST_RELEASE] = loadGrammar(join(released, "../.."));
    grammars[SECOND_RELEASE] = loadGrammar(join(secondRelease, "../.."));
  }, 120_000);

  const tablesOf = ({ commandTable: { msh: _itself, ...others }, readerTable }) => ({
    msh: { ...others, quit: readerTable.quit },
    reader: readerTable,
  });

  const commandFor = (grammar, prompt, typed) =>
    grammar.commandNamed(typed, tablesOf(grammar)[prompt]).then(
      ({ name }) => name,
      () => undefined,
    );

  it.each(["msh", "reader"])("runs the same command in %s", async (prompt) => {
    const expected = {};
    for (const release of [FIRST_RELEASE, SECOND_RELEASE]) {
      for (const typed of prefixesOf(Object.keys(tablesOf(grammars[release])[prompt]))) {
        const name = await commandFor(grammars[release], prompt, typed);
        // A released command keeps its full name, even if that was once short for another.
        if (name && (name === typed || !expected[typed])) expected[typed] = name;
      }
    }
    const actual = {};
    for (const typed of Object.keys(expected))
      actual[typed] = await commandFor(grammars.current, prompt, typed);
    expect(expected).toMatchObject({ sc: "scan" });
    expect(actual).toEqual(expected);
  });

  async function switchOwners({ commandTable, readerTable, ACCOUNT_SWITCHES, IDENTITY_SWITCHES }) {
    const owners = { "Account-": { switches: ACCOUNT_SWITCHES } };
    if (IDENTITY_SWITCHES) owners["Identity-"] = { switches: IDENTITY_SWITCHES };
    for (const [name, load] of Object.entries({ ...commandTable, ...readerTable }))
      owners[name] = await load();
    return owners;
  }

  function switchFor(grammar, owner, typed) {
    const matches = grammar.switchesMatching(typed, grammar.spellingsOf(owner));
    return matches.length === 1 ? matches[0].word : undefined;
  }

  it.each([FIRST_RELEASE, SECOND_RELEASE])("is the same switch as in %s", async (release) => {
    const grammar = grammars[release];
    const current = await switchOwners(grammars.current);
    const changed = [];
    let checked = 0;
    for (const [name, owner] of Object.entries(await switchOwners(grammar))) {
      for (const typed of prefixesOf(grammar.spellingsOf(owner).map(({ word }) => word))) {
        const before = switchFor(grammar, owner, typed);
        if (!before) continue;
        checked++;
        const now = switchFor(grammars.current, current[name], typed);
        if (now !== before) changed.push(`${name} -${typed} was -${before}, and is ${now ?? "refused"}`);
      }
    }
    expect(checked).toBeGreaterThan(1000);
    expect(changed).toEqual([]);
  });
});

describe.each([FIRST_RELEASE, SECOND_RELEASE])("a draft that release %s kept", (release) => {
  const isFirst = release === FIRST_RELEASE;
  const runRelease = (home: Home, words: string[]) =>
    home.run(isFirst ? released : secondRelease, words, { input: "quit\n" });
  const three = ["one", "two", "three"].map((Subject) =>
    mail({ Subject, "Message-ID": `<${Subject}@example.org>` }, `Text ${Subject}\n`),
  );
  const annotated = (home: Home, field: string) =>
    home.numbers("inbox").filter((number) => home.read(`Mail/inbox/${number}`).startsWith(`${field}: `));

  /** The originals also change their numbers, so that the note must really be understood. */
  function renumber(home: Home) {
    home.tmh(["rmm", "+inbox", "1"]);
    home.tmh(["folder", "-pack"]);
  }

  it.each([
    ["repl 2", "Replied", [1], "In-Reply-To: <two@example.org>"],
    ["forw 2-3 -to bob@example.org", "Forwarded", [1, 2], "Text three"],
    ["dist 3 -to bob@example.org", "Resent", [2], "Text three"],
  ])("from %s is sent, and annotates", (line, field, numbers, text) => {
    const home = new SendmailHome().folder("inbox", three);
    runRelease(home, [...line.split(" "), "-annotate", "-editor", "true"]);
    if (isFirst) expect(home.read("Mail/context")).toContain("Origin-");
    else expect(readdirSync(home.path("Mail/.tmh-drafts"))).not.toEqual([]);
    renumber(home);

    expect(home.tmh(["comp", "-use", "-noedit"], { input: "send\n" })).toMatchObject({ status: 0, err: "" });
    expect(home.sent()[0].text.toLowerCase()).toContain(text.toLowerCase());
    expect(annotated(home, field)).toEqual(numbers);
    expect(home.read("Mail/context")).not.toContain("Origin-");
  });

  it("still has what its forward enclosed, when the original has gone", () => {
    const home = new SendmailHome().folder("inbox", three);
    const words = ["forw", "2", "-mime", "-to", "bob@example.org", "-editor", "true"];
    runRelease(home, words);
    expect(readdirSync(home.path("Mail/.enclosures"))).not.toEqual([]);
    home.tmh(["rmm", "-unlink", "+inbox", "all"]);

    expect(home.tmh(["send", "-draftmessage", "1"]).status).toBe(0);
    expect(home.sent()[0].text).toMatch(/message\/rfc822.*Text two/s);
    const enclosures = home.path("Mail/.enclosures");
    expect(existsSync(enclosures) ? readdirSync(enclosures) : []).toEqual([]);
  });

  it("opens in the reader", async () => {
    const home = new SendmailHome("Editor: true").folder("inbox", three);
    runRelease(home, ["repl", "2", "-annotate"]);
    renumber(home);
    const reader = await ReaderTerminal.open(home);
    await reader.press("e", "Re: two");
    await reader.press("s", "Sent");
    expect(annotated(home, "Replied")).toEqual([1]);
  });
});

describeWith(
  ["dovecot-imapd", "dovecot-pop3d", "openssl"],
  "an account that the first release fetched",
  () => {
    let dovecot: Dovecot;
    beforeAll(async () => {
      dovecot = await startDovecot();
    });
    afterAll(() => dovecot.stop());

    it.each(["imaps", "pop3s"])("goes on over %s from where it was", async (scheme) => {
      const messages = numbered(4);
      const mailbox = dovecot.mailbox(scheme);
      const home = new Home(`Account-home: ${scheme}://${scheme}@127.0.0.1:${dovecot.ports[scheme]}`);
      Object.assign(home.env, dovecot.certificate.trustingEnv, { MAILDROP: home.path("spool") });
      home.write(".netrc", `machine 127.0.0.1 login ${scheme} password ${PASSWORD}\n`, 0o600);
      for (const message of messages.slice(0, 3)) mailbox.deliver(message);
      await home.start(released, ["inc"]).done;
      expect(contents(home)).toEqual(messages.slice(0, 3));
      // With no copies left to compare, only the stored progress can keep them from coming again.
      home.tmh(["rmm", "-unlink", "all"]);

      mailbox.deliver(messages[3]);
      expect(await home.start(TMH, ["inc"]).done).toMatchObject({ status: 0, err: "" });
      expect(contents(home)).toEqual([messages[3]]);
    });
  },
);

it("goes on from the second release's sync record, with no transfer of mail", async () => {
  const account = await accountWith();
  const { home, otherClient } = account;
  account.server.mail.create("Spam");
  for (const name of ["a", "b", "c"]) await otherClient.add("INBOX", namedMessage(name), ["seen"]);
  await otherClient.add("Spam", namedMessage("spam"));
  expect((await home.start(secondRelease, ["sync"]).done).out).toContain("+Spam: 1 fetched");
  expect([await account.sync(), account.hasFolder("junk")]).toEqual([[], false]);

  account.moveFile("inbox/1", "archive/1");
  account.moveFile("inbox/2", "inbox/,2");
  await otherClient.move("INBOX", "c", "Spam");
  expect(await account.sync()).toEqual([
    "+archive: 1 moved on the server",
    "+inbox: 1 moved to Trash",
    "+Spam: 1 refiled here",
  ]);
  expect(account.transferredBodies).toBe(false);
});

it("leaves Exchange's calendar alone, although the second release mirrored it", async () => {
  const { home, server } = await accountWith({ greeting: "The Microsoft Exchange IMAP4 service is ready." });
  const notice = { From: "Microsoft Exchange Server", Subject: "Retrieval using the IMAP4 protocol failed" };
  for (const name of ["Calendar", "Contacts", "Kalenteri"]) server.mail.create(name);
  for (const name of ["Calendar", "Kalenteri"]) server.mail.append(name, mail(notice));
  await home.start(secondRelease, ["sync"]).done;
  for (const name of ["+Calendar", "+Kalenteri"])
    expect(home.tmh(["rmf", name, "-nointeractive"]).status).toBe(0);
  expect((await home.start(TMH, ["sync"]).done).status).toBe(0);
  const counts = ["Calendar", "Kalenteri", "Trash"].map((name) => server.mail.box(name).copies.length);
  expect(counts).toEqual([1, 1, 0]);
});
