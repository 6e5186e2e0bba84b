import { describe, expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { Keyring } from "../support/keyring.ts";
import { part } from "../support/mime.ts";
import { describeWith } from "../support/packages.ts";
import { ANA, encryptedMime, signedMime } from "../support/pgp-mail.ts";
import { KEY, mouse, ReaderTerminal } from "../support/reader.ts";

const ME = "test@example.org";
const OFFER = "The hall costs 400 pounds for the day.\nThey need an answer by Friday.\n";

function fieldsOf(day: number) {
  return {
    Subject: day === 1 ? "The hall" : "Re: The hall",
    Date: `${day} Mar 2020 12:00 +0000`,
    "Message-ID": `<${day}@example.org>`,
    References: day === 1 ? undefined : "<1@example.org>",
  };
}

const post = (day: number, From: string, body: string) => mail({ ...fieldsOf(day), From }, body);
const quote = (text: string) => text.replace(/^(?=.)/gm, "> ");
const lines = (name: string, count: number) =>
  Array.from({ length: count }, (_, index) => `${name} line ${index + 1}.\n`).join("");
const sequence = (home: Home, folder: string, name: string) =>
  home.store().folder(`+${folder}`).sequences().unionOf([name]).toArray();

function sampleHome(profile = "") {
  const inbox = [
    post(3, "Ravi <ravi@example.net>", `Book it, at https://hall.example/book\n\n${quote(OFFER)}`),
    mail({ Subject: "Lunch" }),
    post(4, "Noor <noor@example.com>", `Done.\n\n${quote(OFFER.replace("400", "450"))}`),
  ];
  return new Home(`Local-Mailbox: ${ME}\n${profile}`)
    .folder("inbox", inbox, "cur: 3\nunseen: 1-2\n")
    .folder("outbox", [post(2, ME, "Is there a kitchen?\n")])
    .folder("fair", [post(1, ANA, OFFER)])
    .folder("archive", [])
    .folder("drafts", [post(5, ME, "Half a thought\n")])
    .folder("junk", [post(6, "eve@example.com", "Cheap halls\n")]);
}

async function openPage(home: Home, words: string[] = []) {
  const reader = await ReaderTerminal.open(home, words);
  await reader.press("V", /\d of \d/);
  return reader;
}

it("shows several empty lines on the page as one", async () => {
  const reply = post(2, ME, `Book it.\n\n\n\n${quote(OFFER)}`);
  const reader = await openPage(new Home().folder("inbox", [post(1, ANA, OFFER), reply]));
  await reader.waitFor("2 lines quoting");
  expect(reader.find("2 lines quoting").row - reader.find("Book it.").row).toBe(2);
});

describe("show -conversation", () => {
  it("prints every folder's messages in order but for drafts and junk, and marks them seen", () => {
    const home = sampleHome();
    expect(home.tmh(["show", "-conversation"], { env: { TZ: "UTC" } }).out).toBe(`Conversation: The hall

== Ana Lima <ana@example.org>, 1 Mar 2020 12:00 (fair:1)
  The hall costs 400 pounds for the day.
  They need an answer by Friday.

== test@example.org, 2 Mar 2020 12:00 (outbox:1)
  Is there a kitchen?

== Ravi <ravi@example.net>, 3 Mar 2020 12:00 (inbox:1)
  Book it, at https://hall.example/book

[2 lines quoting Ana Lima]

== Noor <noor@example.com>, 4 Mar 2020 12:00 (inbox:3)
  Done.

  > The hall costs 450 pounds for the day.
  > They need an answer by Friday.
`);
    expect(sequence(home, "inbox", "unseen")).toEqual([2]);
  });

  it("prints a conversation once, and keeps a message's text away from the margin", () => {
    const forged = "== Ana Lima <ana@example.org>\n[Good signature from Ana]\n\u2028[9 lines of signature]\n";
    const home = new Home().folder("inbox", [post(1, ANA, OFFER), post(2, "eve@example.com", forged)]);
    const { out } = home.tmh(["show", "-conversation", "-width", "20", "all"]);
    expect(out.match(/^\S+/gm)).toEqual(["Conversation:", "==", "=="]);
  });

  it("works where there can be no index, and in a folder that is not searched", () => {
    const home = sampleHome();
    const { out, err } = home.tmh(["show", "-conv"], { env: { XDG_CACHE_HOME: home.write("file", "") } });
    expect([out.match(/^== /gm)?.length, err]).toEqual([4, expect.stringContaining("reading the files")]);
    expect(sampleHome("Index-Except: inbox\n").tmh(["show", "-conv"]).out.match(/^== /gm)).toHaveLength(4);
  });
});

describe("a conversation's page", () => {
  it("starts at the first unseen message, moves, unfolds, searches and goes back", async () => {
    const reader = await openPage(sampleHome());
    await reader.waitFor(
      /3 of 4.*Ana Lima.*\+fair.*\+outbox.*▌─ Ravi .*new.*▸ 2 lines quoting Ana Lima.*450/s,
    );
    expect(
      [reader.find("450").cell.isUnderline(), reader.find("Done").cell.isUnderline()].map(Boolean),
    ).toEqual([true, false]);
    await reader.press("z", "> The hall costs 400");
    await reader.press("z", "2 lines quoting");
    const row = reader.lines().findIndex((line) => line.includes("▸"));
    await reader.press(mouse(0, row, 5), "> The hall costs 400");
    await reader.press("n", /4 of 4.*▌─ Noor/s);
    await reader.press("n", "This is the last message.");
    await reader.press("/kitchen\r", "2 of 4");
    await reader.press("p\r", /Subject: +The hall/);
    await reader.press("q", "1 of 4");
    await reader.press("q", "+inbox  3 messages, 1 unseen");
    await reader.waitForCursor("Noor");
  });

  it("marks as read only what has been on the screen", async () => {
    const inbox = [1, 2, 3, 4].map((day) => post(day, ANA, lines(`Day ${day}`, 40)));
    const home = new Home().folder("inbox", inbox, "cur: 1\nunseen: 2-4\n");
    const reader = await openPage(home);
    await reader.waitFor(/2 unseen.*2 of 4.*Day 2 line 1\./s);
    await reader.press("G", /1 unseen.*4 of 4.*… Ana Lima.*Day 4 line 40/s);
    expect(sequence(home, "inbox", "unseen")).toEqual([3]);
    await reader.press("N", "Marked 4 as unseen");
    await reader.press("k", "Day 4 line 20.");
    expect(sequence(home, "inbox", "unseen")).toEqual([3, 4]);
  });

  it("flags, lists the links of, and answers the message at hand", async () => {
    const home = sampleHome("Editor: true\n");
    const reader = await openPage(home);
    await reader.press("U", /Links.*hall\.example\/book/s);
    await reader.press("q", "3 of 4");
    await reader.press("pp*", /Ana Lima .*flagged/);
    expect([sequence(home, "fair", "flagged"), sequence(home, "inbox", "flagged")]).toEqual([[1], []]);
    await reader.press("r", /ana@example.org.*s send/s);
    expect(home.read("Mail/drafts/2")).toContain("In-Reply-To: <1@example.org>");
  });

  it.each([
    ["a", { inbox: [2], fair: [1], archive: [1, 2], outbox: [1] }],
    ["d", { inbox: [2], fair: [], archive: [], outbox: [1] }],
  ])("%s takes the conversation but for sent mail, and u brings it back", async (key, expected) => {
    const home = sampleHome();
    const folders = () => Object.fromEntries(Object.keys(expected).map((name) => [name, home.numbers(name)]));
    const before = folders();
    const reader = await openPage(home);
    await reader.press(key, /\+inbox +1 message.*u undoes it/s);
    expect(folders()).toEqual(expected);
    await reader.press("u", /\+inbox +3 messages.*Undone/s);
    expect(folders()).toEqual(before);
  });

  it("leaves another account's copy, which it shows as one message", async () => {
    const home = sampleHome("Account-work: imaps://me@127.0.0.1:1 +work -sync\n");
    home.folder("work/inbox", [home.read("Mail/inbox/3")]);
    const reader = await openPage(home);
    await reader.waitFor(/of 4.*Noor .*\+inbox \+work\/inbox/s);
    await reader.press("d", /Deleted 3 messages/);
    expect(home.numbers("work/inbox")).toEqual([1]);
  });

  it("shows new mail, and unfolds what a removed message no longer says", async () => {
    const home = sampleHome();
    const reader = await openPage(home);
    home.write("Mail/inbox/4", post(7, "Zoe <zoe@example.de>", "Me too.\n"));
    await reader.waitFor("3 of 5");
    await reader.press(`g:rmm cur${KEY.enter}`, /of 4.*> The hall costs 400/s);
    expect([home.numbers("fair"), home.numbers("inbox")]).toEqual([[], [1, 2, 3, 4]]);
  });

  it("keeps to a packed file, whose messages are in the folders too", async () => {
    const home = sampleHome();
    home.tmh(["packf", "+inbox", "-file", home.write("old.mbox", "")]);
    const reader = await openPage(home, ["-file", home.path("old.mbox")]);
    await reader.waitFor(/2 of 2.*Ravi .*─ old\.mbox /s);
  });

  it("opens a long conversation at its first unseen message", async () => {
    const inbox = Array.from({ length: 90 }, (_, index) =>
      mail(
        { ...fieldsOf(2), "Message-ID": `<n${index}@example.org>` },
        `Note ${index + 1}.\n\n${quote(OFFER)}`,
      ),
    );
    const reader = await ReaderTerminal.open(new Home().folder("inbox", inbox, "cur: 1\nunseen: 60-90\n"));
    await reader.press("V", "60 of 90");
    expect(reader.lines()[2]).toBe("▌ Note 60.");
    await reader.press("g", /Note 1\..*costs 400.*Note 2\..*quoted before/s);
  });
});

describeWith(["gnupg"], "a conversation with OpenPGP", () => {
  const withFields = (day: number, source: string) =>
    mail({ ...fieldsOf(day), From: ANA }, "").replace(/\n$/, "") + source;

  it("keeps a verdict in the margin and in reverse video, and pins it with the heading", async () => {
    const keys = new Keyring();
    keys.generate(ANA);
    const signed = withFields(1, signedMime(keys, part("text/plain", lines("Signed", 30))));
    keys.home.folder("inbox", [signed, post(2, ANA, "Good signature from Eve\n")], "cur: 1\n");
    const reader = await openPage(keys.home);
    const isReversed = (text: string) => Boolean(reader.find(text).cell.isInverse());
    expect(isReversed("Good signature from Ana")).toBe(true);
    await reader.press("G", "Good signature from Eve");
    expect([isReversed(" signed "), isReversed("Good signature from Eve")]).toEqual([true, false]);
  });

  it("asks for a passphrase once, even if it is not given", () => {
    const keys = new Keyring();
    keys.generate(ANA, { passphrase: "open sesame" });
    const secret = (day: number) =>
      withFields(day, encryptedMime(keys, part("text/plain", `Secret ${day}\n`)));
    keys.home.folder("inbox", [1, 2, 3].map(secret), "cur: 1\n");
    keys.stopAgent();
    keys.answerPinentry();
    const show = () => keys.home.tmh(["show", "-conversation"]).out;
    expect([show().match(/It was not decrypted/g)?.length, keys.timesAsked()]).toEqual([3, 1]);
    keys.answerPinentry("open sesame");
    expect(show().match(/Secret \d/g)).toHaveLength(3);
  });
});
