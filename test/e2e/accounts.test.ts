import { existsSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { makeCertificate } from "../support/certificate.ts";
import type { Dovecot } from "../support/dovecot.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { control, homeWithTopics, KEY, ReaderTerminal, topics } from "../support/reader.ts";
import { accountOn, namedMessage, startSyncDovecot } from "../support/sync/account.ts";
import { startWebServer } from "../support/web-server.ts";

const LEFT = "\x1b[D";

/** Neither server is there, which filing does not need. */
function twoAccounts() {
  const accounts = [
    "Account-main: imaps://test@example.org@127.0.0.1:1 -sync",
    "Account-work: imaps://dana@corp.example@127.0.0.1:1 +work -sync",
  ];
  const home = new Home(accounts.join("\n")).folder("work", topics(3), "cur: 1\n");
  for (const name of ["junk", "archive", "outbox", "inbox-2019", "work/outbox", "old/taxes"])
    home.folder(name, []);
  return home;
}

function paneOf(reader: ReaderTerminal) {
  const rows = reader.lines().filter((line) => line.includes("│"));
  return rows.map((line) => line.split("│")[0].trimEnd()).filter(Boolean);
}

describe("with two accounts", () => {
  it("shortens a long subject on the top line, so that the state of sync still shows", async () => {
    const home = twoAccounts().folder("inbox", [mail({ Subject: "A long subject ".repeat(7) })]);
    home.write(".netrc", "machine 127.0.0.1 password x\n", 0o600);
    const reader = await ReaderTerminal.open(home, [], { columns: 80 });
    await reader.press("V", /A long subject.*… +1 message.* offline, changes wait/);
  });

  it("keeps filing in the account, and asks before it crosses", async () => {
    const home = twoAccounts();
    const reader = await ReaderTerminal.open(home, ["+work"]);
    await reader.press("ojunk\r", "Create folder +work/junk");
    await reader.press("y", "Refiled 1 to +work/junk.");
    await reader.press("o+archive\r", "+archive is on main, and this is work's mail.");
    await reader.press("n", "Stopped.");
    await reader.press("J", "Refiled 2 to +work/junk.");
    await reader.press("cjunk\r", "+work/junk  2 messages");
    await reader.press("J", "to +work.");
    expect([home.numbers("junk"), home.numbers("archive"), home.numbers("work").length]).toEqual([[], [], 2]);
  });

  it("names each archive that a selection goes to, and says when local mail is to be uploaded", async () => {
    const home = twoAccounts()
      .folder("old/taxes", [mail({ Subject: "Topic 9." })])
      .folder("work/archive", []);
    const reader = await ReaderTerminal.open(home, [], { columns: 160 });
    await reader.press(":find topic\r", /4 messages.*Esc back/s);
    await reader.press(
      `${control("a")}a`,
      /Refiled 4 messages of 2 folders to \S+ and to \S+ Sync uploads it to main\./,
    );
    expect([home.numbers("archive"), home.numbers("work/archive")]).toEqual([[1], [1, 2, 3]]);
  });

  it("warns when an edited From leaves the copy in another account", async () => {
    const home = twoAccounts();
    home.env.EDITOR = home.script("editor", `sed -i 's/^From:.*/From: test@example.org/' "$1"`);
    const reader = await ReaderTerminal.open(home, ["+work"]);
    await reader.press(
      "r",
      "The copy in +work/outbox goes to work's server, but this is from main's address.",
    );
    await reader.press("fdana\r", /From: .*dana@corp.example/);
    await reader.waitUntilGone("The copy in");
  });

  it("lets an exact name win, even that of the open folder", async () => {
    const reader = await ReaderTerminal.open(twoAccounts());
    const goTo = async (typed: string, topLine: string) => {
      await reader.press(`c${typed}`, `Go to folder: ${typed}`);
      await reader.press("\r", () => !reader.shows("Go to folder"));
      expect(reader.lines()[0]).toContain(topLine);
    };
    await goTo("inbox", "+inbox  0 messages");
    await goTo("wor", "+work  3 messages");
    await goTo("out", "+work/outbox ");
    await goTo("inbox", "+work  3 messages");
    await goTo("+inbox", "+inbox  0 messages");
  });

  it("shows a tree that folds and opens from the keyboard, in a narrow window too", async () => {
    const reader = await ReaderTerminal.open(twoAccounts());
    await reader.press(LEFT, "▾only here");
    expect(paneOf(reader)).toEqual([
      ...["▾main", "  inbox", "  drafts", "  outbox (sent)", "  archive", "  junk"],
      ...["▾work", "  inbox", "  drafts", "  outbox (sent)"],
      ...["▾only here", "  inbox-2019", " ▾old", "   taxes"],
    ]);
    await reader.press("hh", "▸main");
    await reader.press("jj\r", "+work  3 messages");
    expect(paneOf(reader)).toEqual([]);
    reader.resize(120, 24);
    await reader.waitFor("▸main");
  });
});

it("passes junk over with Tab, in notifications and in address completion", async () => {
  const home = homeWithTopics(1, "cur: 1\n", "Notify-Command: printf '%s\\n' >>told\n").folder("lists", []);
  home.folder("junk", []);
  const reader = await ReaderTerminal.open(home, [], { columns: 120 });
  await reader.waitFor("lists");
  home.folder("junk", [mail({ From: "Anatole <anatole@spam.example>" })], "unseen: 1\n");
  await reader.waitFor(/junk +1 │/);
  await reader.press(KEY.tab, "No unseen mail.");
  home.folder("lists", [mail()], "unseen: 1\n");
  await reader.waitFor(() => existsSync(home.path("told")) && home.read("told").includes("From"));
  expect(home.read("told")).toMatch(/^New message in \+lists\n[^\n]*\n$/);
  expect(home.tmh(["addresses", "ana"]).out).toBe("Ana Lima <ana@example.org>\n");
});

describe("deleted mail", () => {
  it.each([
    ["*", "refile it first"],
    ["N", "refile it first"],
    [":scan cur\r", "refile it first"],
    [":pick -subject 1\r", '"limit" searches it'],
  ])("refuses %j, and Esc still leads back to the folder", async (keys, refusal) => {
    const home = homeWithTopics(2);
    home.tmh(["rmm", "1"]);
    const reader = await ReaderTerminal.open(home);
    await reader.press("D", "Deleted mail");
    await reader.press(keys, refusal);
    await reader.press("\x1b", "Topic 2");
  });

  it("is there after a restart, to read, limit and file back", async () => {
    const home = homeWithTopics(4).folder("other", []);
    const first = await ReaderTerminal.open(home);
    await first.press("Gd", "Deleted 4.");
    await first.press("gd", "Deleted 1.");
    await first.press("oother\r", "Refiled 2");
    await first.press("d", "Deleted 3.");
    first.type("q");
    await first.exited;

    const reader = await ReaderTerminal.open(home);
    await reader.press("D", "Deleted mail");
    expect(reader.text().match(/Topic \d/g)).toEqual(["Topic 3", "Topic 1", "Topic 4"]);
    await reader.press("d", "deleted already");
    await reader.press("\r", "Subject: Topic 3.");
    await reader.press("qo\r", "Refiled 1 deleted message to +inbox.");
    await reader.waitUntilGone("Topic 3");
    expect(home.read("Mail/inbox/1")).toContain("Topic 3.");
    await reader.press("u", "Topic 3");
    expect(home.numbers("inbox")).toEqual([]);
    await reader.press("l-subject 4\r", /o file back.*Esc widen/);
    await reader.waitUntilGone("Topic 1");
    await reader.press("oother\r", "to +other.");
    await reader.press("D", () => `${reader.text().match(/Topic \d/g)}` === "Topic 3,Topic 1");
  });
});

describeWith(["dovecot-imapd"], "on a server", () => {
  let dovecot: Dovecot;
  beforeAll(async () => {
    dovecot = await startSyncDovecot("full");
  });
  afterAll(() => dovecot.stop());

  it("files back what the phone deleted, and moves junk there and back", async () => {
    const account = await accountOn(dovecot.ports.imap);
    const { home, otherClient } = account;
    const phoneSees = (mailbox: string) => expect.poll(() => otherClient.list(mailbox), { timeout: 50_000 });
    for (const name of ["a", "b"]) await otherClient.add("INBOX", namedMessage(name));
    await account.sync();
    await otherClient.move("INBOX", "a", "Trash");
    await account.sync();

    const reader = await ReaderTerminal.open(home);
    await reader.press("J", "to +junk.");
    await phoneSees("Junk").toEqual(["b"]);
    await reader.press("D", "About a");
    await reader.press("o\r", "to +inbox.");
    await reader.press("cjunk\r", "About b");
    await reader.press("J", "to +inbox.");
    await phoneSees("Junk").toEqual([]);
    await phoneSees("INBOX").toEqual(["a", "b"]);
    expect(await otherClient.list("Trash")).not.toContain("b");
  });
});

describeWith(["openssl"], "unsubscribe", () => {
  const ONE_CLICK = { "List-Unsubscribe-Post": "List-Unsubscribe=One-Click" };

  it("makes the one-click request only when told to, and follows no redirect", async () => {
    const certificate = makeCertificate();
    const web = await startWebServer(
      ({ url }, response) =>
        response.writeHead(url === "/moved" ? 307 : 200, { location: "/elsewhere" }).end(),
      certificate,
    );
    const messages = ["/u?id=7", "/moved"].map((path) =>
      mail({ "List-Unsubscribe": `<mailto:leave@example.org>, <${web.url}${path}>`, ...ONE_CLICK }),
    );
    const home = new Home().folder("inbox", messages, "cur: 1\n");
    const reader = await ReaderTerminal.open(home, [], { env: certificate.trustingEnv });
    await reader.press("\r:unsubscribe\r", `request to ${web.url}/u?id=7?`);
    await reader.press("n", () => !reader.shows("request to"));
    expect(web.requests).toEqual([]);
    await reader.press(":unsubscribe\ry", "took the request");
    await reader.press("n:unsubscribe\ry", "it answered 307");
    const post = {
      method: "POST",
      type: "application/x-www-form-urlencoded",
      body: "List-Unsubscribe=One-Click",
    };
    expect(web.requests).toEqual([
      { ...post, url: "/u?id=7" },
      { ...post, url: "/moved" },
    ]);
  });

  it("otherwise opens a draft from the address that the list knows, or else the page", async () => {
    const home = new Home("Identity-club: Test <t@club.example>").folder(
      "inbox",
      [
        mail({ "List-Unsubscribe": "<http://127.0.0.1:1/leave>", ...ONE_CLICK }),
        mail({ To: "t@club.example", "List-Unsubscribe": "<mailto:leave@club.example?subject=bye>" }),
      ],
      "cur: 1\n",
    );
    const env = { EDITOR: "true", BROWSER: home.script("browser", 'echo "$1" >"$HOME/opened"') };
    const reader = await ReaderTerminal.open(home, [], { env });
    await reader.press(":unsubscribe\ry", "Opened http://127.0.0.1:1/leave");
    await expect.poll(() => existsSync(home.path("opened"))).toBe(true);
    await reader.press("j:unsubscribe\r", "to leave@club.example?");
    await reader.press("y", "s send");
    expect(home.read("Mail/drafts/1")).toMatch(
      /From: Test <t@club.example>\nTo: leave@club.example\n.*Subject: bye/s,
    );
  });
});
