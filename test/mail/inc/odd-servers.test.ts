import { describe, expect, it } from "vitest";
import { incorporate } from "../../../src/mail/inc/incorporate.ts";
import { readAccounts } from "../../../src/net/accounts/accounts.ts";
import { freePorts } from "../../support/dovecot.ts";
import { Home } from "../../support/home.ts";
import { startOddImap, startOddPop3 } from "../../support/odd-servers.ts";
import { contents, mailContext, numbered } from "../../support/receiving.ts";

function clientOf({ url }: { url: string }, truncate = false, answers = ["password"]) {
  const home = new Home(`Account-a: ${url}`);
  /** Returns the warnings. */
  const inc = async () => {
    const context = mailContext(home, answers);
    const [account] = readAccounts(context.store);
    await incorporate(context, { kind: "account", ...account }, { folder: "+inbox", truncate, mayAsk: true });
    return context.warnings;
  };
  /** Which of `messages` the inbox holds, counted from 1; 0 for anything else. */
  const arrived = (messages: string[]) => contents(home).map((found) => messages.indexOf(found) + 1);
  return { home, inc, arrived };
}

const uids = ({ held }) => held.map(({ uid }) => uid);

describe.each([false, true])("with truncate %s", (truncate) => {
  it.each([
    ["leaves out of an IMAP answer", startOddImap, undefined],
    ["sends empty", startOddImap, ""],
    ["refuses by NO", startOddImap, new Error("[UNAVAILABLE] Try later")],
    ["refuses by -ERR", startOddPop3, new Error("Try later")],
  ])("names once a message that a server %s, goes on, and gets it later", async (_, start, answer) => {
    const messages = numbered(4);
    const server = await start(messages, { body: (uid, text) => (uid === 2 ? answer : text) });
    const { home, inc, arrived } = clientOf(server, truncate);
    expect(await inc()).toEqual([expect.stringContaining("127.0.0.1 kept back message 2 (")]);
    expect(await inc()).toEqual([]);
    expect([arrived(messages), uids(server)]).toEqual([[1, 3, 4], truncate ? [2] : [1, 2, 3, 4]]);
    server.oddities.body = undefined;
    await inc();
    await inc();
    expect(arrived(messages)).toEqual([1, 3, 4, 2]);
    expect(home.read("Mail/context")).not.toContain("Inc-Retry");
  });

  it("takes all of a mailbox under MESSAGELIMIT, in order", async () => {
    const messages = numbered(450);
    const server = await startOddImap(messages.slice(0, 1), { messageLimit: 200 });
    const { inc, arrived } = clientOf(server, truncate);
    await inc();
    server.held.push(...(await startOddImap(messages)).held.slice(1));
    expect(await inc()).toEqual([]);
    expect(arrived(messages)).toEqual(messages.map((_, index) => index + 1));
    expect(server.held).toHaveLength(truncate ? 0 : 450);
  });
});

it("forgets a message that was kept back once the server no longer has it", async () => {
  const server = await startOddImap(numbered(2), { body: (uid, text) => (uid === 1 ? undefined : text) });
  const { home, inc } = clientOf(server);
  await inc();
  expect(home.read("Mail/context")).toMatch(/^Inc-Retry-\S+: v1 1$/m);
  server.held.shift();
  await inc();
  expect(home.read("Mail/context")).not.toContain("Inc-Retry");
});

it.each([1, 2, 3])("gets message %i later if a listing leaves it out", async (hidden) => {
  const messages = numbered(3);
  const server = await startOddImap(messages, { isListed: (uid) => uid !== hidden });
  const { inc, arrived } = clientOf(server);
  await inc();
  await inc();
  expect(arrived(messages)).toHaveLength(2);
  server.oddities.isListed = undefined;
  await inc();
  expect(arrived(messages).sort()).toEqual([1, 2, 3]);
});

it("passes over mail that is marked as deleted, until the mark is taken off", async () => {
  const messages = numbered(3);
  const server = await startOddImap(messages);
  server.held[0].flags = server.held[2].flags = "\\Deleted";
  const { inc, arrived } = clientOf(server);
  expect([await inc(), arrived(messages)]).toEqual([[], [2]]);
  server.held[0].flags = "";
  await inc();
  expect(arrived(messages)).toEqual([2, 1]);
});

describe.each([300, 5_000_000])("a message of %i bytes", (bytes) => {
  const messages = numbered(1, bytes);
  const firstTime = (change: (text: string) => string) => {
    let requests = 0;
    return (_uid: number, text: string) => (requests++ === 0 ? change(text) : text);
  };
  it.each([
    ["one answer is short", () => ({ body: firstTime((text) => text.slice(0, 100)) })],
    ["every piece is short", () => ({ body: (_, text, isPiece) => (isPiece ? text.slice(0, 1) : text) })],
    ["its size is overestimated", () => ({ size: (size) => size * 2 })],
    ["its size is underestimated", () => ({ size: (size) => size - 50 })],
  ])("comes whole if %s", async (_, oddities) => {
    const server = await startOddImap(messages, oddities());
    const { inc, arrived } = clientOf(server, true);
    expect([await inc(), arrived(messages), uids(server)]).toEqual([[], [1], []]);
  });

  it("is neither stored nor removed if only its start comes", async () => {
    let requests = 0;
    const server = await startOddImap(messages, {
      body: (_, text) => (requests++ === 0 ? text.slice(0, 100) : ""),
    });
    const { inc, arrived } = clientOf(server, true);
    expect([(await inc()).length, arrived(messages), uids(server)]).toEqual([1, [], [1]]);
  });
});

it.each([
  ["-ERR [IN-USE] Locked", startOddPop3, true],
  ["-ERR [SYS/TEMP] Busy", startOddPop3, true],
  ["NO [UNAVAILABLE] Busy", startOddImap, true],
  ["-ERR [AUTH] Wrong", startOddPop3, false],
  ["NO [AUTHENTICATIONFAILED] Wrong", startOddImap, false],
])("after %s, asks for the password again only if it was blamed", async (loginRefusal, start, isKept) => {
  const server = await start(numbered(1), { loginRefusal });
  const answers = ["first", "second"];
  const { inc } = clientOf(server, false, answers);
  await expect(inc()).rejects.toThrow("was refused");
  server.oddities.loginRefusal = undefined;
  await inc();
  expect(answers).toEqual(isKept ? ["second"] : []);
});

it("gives six accounts on one dead server one short line", async () => {
  const [port] = await freePorts(1);
  const lines = [..."abcdef"].map((name) => `Account-${name}: imaps://${name}@127.0.0.1:${port}`);
  const home = new Home(`${lines.join("\n")}\nPassword-Command: echo x\nMailDrop: none`);
  expect(home.tmh(["inc"]).err).toBe(`inc: 6 accounts: 127.0.0.1:${port}: the connection was refused\n`);
});
