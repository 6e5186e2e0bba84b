import { rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { accountNamed, readAccounts } from "../../src/net/accounts/accounts.ts";
import { LiveSync } from "../../src/sync/live.ts";
import { mailContext } from "../support/receiving.ts";
import { accountWith, namedMessage } from "../support/sync/account.ts";

const PATIENCE = { timeout: 50_000 };
const NAMES = Array.from({ length: 130 }, (_, index) => `m${index}`);

async function untilIdle({ relay }) {
  await expect.poll(() => relay.sent, PATIENCE).toMatch(/ IDLE\r\n$/);
}

/** Starts the reader's sync. Returns each line that it sends, with the names in the inbox at that moment. */
function startLive(account) {
  const context = mailContext(account.home);
  const lines: { line: string; inbox: string[] }[] = [];
  account.server.quirks.before = (line) => {
    const inbox = account.hasFolder("inbox") ? account.messages("inbox").map(({ name }) => name) : [];
    lines.push({ line, inbox });
  };
  const listener = { onProgress() {}, onOutcome() {}, onFailure() {} };
  const live = new LiveSync(context, accountNamed(readAccounts(context.store), "test"), listener);
  onTestFinished(() => live.stop());
  return lines;
}

test("a first run has the inbox's newest page before it names another mailbox, and keeps the server's order", async () => {
  const account = await accountWith();
  for (const name of NAMES) account.server.mail.append("INBOX", namedMessage(name));
  account.server.mail.append("Archive", namedMessage("old"));
  const lines = startLive(account);
  await untilIdle(account);
  expect(lines.find(({ line }) => /LIST "" "\*"|Archive/.test(line)).inbox).toEqual(NAMES.slice(-100));
  expect([lines.at(-1).inbox, account.list("archive")]).toEqual([NAMES, ["old"]]);
  expect(account.home.numbers("inbox").at(-1)).toBe(NAMES.length);
  expect(account.relay.sent).not.toMatch(/FETCH \d+:\d+ .*HEADER.FIELDS/);
});

test("a first run that ends after that page deletes nothing if the folder is then lost", async () => {
  const account = await accountWith();
  for (const name of NAMES) account.server.mail.append("INBOX", namedMessage(name));
  account.server.quirks.before = (line, send) => line.includes('LIST "" "*"') && send("* BYE Later");
  await expect(account.sync({ newestFirst: true })).rejects.toThrow("Later");
  account.server.quirks.before = undefined;
  expect(account.home.numbers("inbox")).toHaveLength(100);
  rmSync(account.home.path("Mail/inbox"), { recursive: true });
  expect(await account.sync()).toEqual(["+inbox: 130 fetched"]);
});

test.each(["inbox", "archive", "local"])(
  "a first run fetches nothing that +%s already has",
  async (folder) => {
    const account = await accountWith();
    account.server.mail.append("INBOX", namedMessage("a"));
    account.home.folder(folder, [namedMessage("a")]);
    startLive(account);
    await untilIdle(account);
    const everywhere = ["inbox", "archive", "local"].filter((name) => account.hasFolder(name));
    expect(everywhere.flatMap((name) => account.home.numbers(name))).toEqual([1]);
  },
);

async function idlingAccount() {
  const account = await accountWith();
  await account.otherClient.add("INBOX", namedMessage("a"));
  await account.otherClient.add("Archive", namedMessage("filed"));
  await account.sync();
  const lines = startLive(account);
  await untilIdle(account);
  account.relay.sent = "";
  return { account, lines };
}

test("mail that IDLE announces is in the inbox after three round trips", async () => {
  const { account, lines } = await idlingAccount();
  await account.otherClient.add("INBOX", namedMessage("new"), ["flagged"]);
  await untilIdle(account);
  const afterIdle = lines.slice(lines.findIndex(({ line }) => line === "DONE"));
  expect(afterIdle.findIndex(({ inbox }) => inbox.includes("new"))).toBe(3);
  expect(account.list("inbox")).toEqual(["a", "new:flagged"]);
});

test("mail that the phone moves to the inbox is refiled, and not fetched again", async () => {
  const { account } = await idlingAccount();
  await account.otherClient.move("Archive", "filed", "INBOX");
  await untilIdle(account);
  expect([account.list("inbox"), account.list("archive"), account.backups("archive")]).toEqual([
    ["a", "filed"],
    [],
    [],
  ]);
  expect(account.transferredBodies).toBe(false);
});
