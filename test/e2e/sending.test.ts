import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { TMH } from "../support/home.ts";
import { startMoodySmtp } from "../support/moody-smtp.ts";
import { control, homeWithTopics, KEY, ReaderTerminal } from "../support/reader.ts";

/** A reader that shows the review screen of a reply. */
async function reviewing(profile = "") {
  const server = await startMoodySmtp();
  const home = homeWithTopics(3, "cur: 1\n", `Editor: true\nsend: ${server.switches}\n${profile}`);
  const reader = await ReaderTerminal.open(home);
  await reader.press("r", "s send");
  return { server, home, reader };
}

it("gives the keys back while the server is slow", async () => {
  const { server, home, reader } = await reviewing();
  server.isSilent = true;
  await reader.press("s", "1 queued");
  await reader.waitFor(() => server.received.length === 1);
  await reader.press("j\r", "Subject: Topic 2.");
  expect(home.read("Mail/inbox/1")).not.toContain("Replied");
  server.answer();
  await reader.waitFor("Sent to ana@example.org. Filed in +outbox.");
  await reader.waitUntilGone("queued");
  expect(home.read("Mail/inbox/1")).toMatch(/^Replied/);
});

it("brings a refused draft back with the reason, and annotates once it is mended", async () => {
  const { server, home, reader } = await reviewing();
  await reader.press("cunknown@example.org\rs", /550 No\s+such user[\s\S]*s send/);
  await reader.press(`c${control("u")}\rs`, "Sent to ana@example.org.");
  expect(server.received).toHaveLength(1);
  expect(home.read("Mail/inbox/1")).toMatch(/^Replied/);
});

it("does not take the screen for a refusal once the user has gone on", async () => {
  const { reader } = await reviewing("Send-Delay: 1s");
  await reader.press("cunknown@example.org\rsj", "e brings the draft back.");
  expect(reader.cursorLine()).toContain("Topic 2.");
  await reader.press("e", /550 No\s+such user[\s\S]*s send/);
});

it("tries again by itself", async () => {
  const { server, reader } = await reviewing();
  server.isAway = true;
  await reader.press("s", "waits in the queue");
  expect(reader.lines()[0]).toContain("1 queued");
  server.isAway = false;
  await reader.waitFor("Sent to ana@example.org.");
  expect(server.received).toHaveLength(1);
});

it("takes a send back during its delay, which cron leaves alone and quitting cuts short", async () => {
  const { server, home, reader } = await reviewing("Send-Delay: 1h");
  await reader.press("s", "Sending to ana@example.org in 1h. u undoes it.");
  await home.start(TMH, ["queue", "-flush"]).done;
  await reader.press("u", /Review the draft[\s\S]*Undone/);
  expect([server.received, home.numbers("drafts")]).toEqual([[], [1]]);
  reader.type("sq");
  expect(await reader.exited).toMatchObject({ exitCode: 0 });
  expect([server.received.length, home.numbers("outbox")]).toEqual([1, [1]]);
});

it("says so when u comes too late, and undoes nothing else", async () => {
  const { home, reader } = await reviewing("Send-Delay: 0.2s");
  await reader.press("qGd", "u undoes it");
  await reader.press("e", "s send");
  await reader.press("s", "Sent to");
  await reader.press("u", "too late");
  expect(home.numbers("inbox")).toEqual([1, 2]);
});

it("stays open if mail is refused as it quits", async () => {
  const { reader } = await reviewing("Send-Delay: 1h");
  await reader.press("cunknown@example.org\rsq", "e brings the draft back.");
  await reader.press("e", "s send");
});

it("sends before it quits, even if that is before the services have started", async () => {
  const server = await startMoodySmtp();
  const home = homeWithTopics(
    1,
    "cur: 1\n",
    `send: ${server.switches}\nSend-Delay: 1h\nDraft-Folder: drafts\n`,
  );
  home.folder("drafts", ["From: me@example.org\nTo: ana@example.org\nSubject: Quick\n\nText.\n"], "cur: 1\n");
  home.write("Mail/tmh.keys", "X  send -draftmessage 1 ; quit\n");
  const reader = new ReaderTerminal(home);
  await reader.waitFor("? help");
  reader.type("X");
  await reader.exited;
  expect(server.received.length).toBe(1);
});

it("waits for a slow server as it quits, unless the user stops that", async () => {
  const { server, home, reader } = await reviewing();
  server.isSilent = true;
  await reader.press("sq", "Esc stops it");
  await reader.waitFor(() => server.received.length === 1);
  await reader.press(KEY.escape, "Mail is still being sent. Quit all the same?");
  reader.type("y");
  await reader.exited;
  expect(home.tmh(["queue"]).out).toContain("may have been sent to ana@example.org");
});

it("sends at the time that is set, and says on quitting what is left", async () => {
  const { server, reader } = await reviewing();
  await reader.press("l1s\r", "only if the reader is running then");
  await reader.waitFor("Sent to");
  await reader.press("r", "s send");
  await reader.press("ltomorrow 9:00\r", "Queued for");
  await reader.press("q", "tmh: 1 message waits in the queue");
  expect(server.received).toHaveLength(1);
});

it("gives b's recipients the very same message", async () => {
  const { server, reader } = await reviewing();
  await reader.press("bkim@example.org\rs", "Sent to");
  expect(server.received).toMatchObject([{ to: ["ana@example.org", "kim@example.org"] }]);
  expect(server.received[0].text).not.toContain("kim@");
});

it("attaches by wildcard, by several names and from the offer, and remembers the directory", async () => {
  const { server, home, reader } = await reviewing();
  const names = ["a.pdf", "b.pdf", "my notes.txt", "one.csv", "two words.csv", "zebra.png"];
  for (const name of [...names, ".hidden.pdf", "sub.pdf/inner"]) home.write(`papers/${name}`, name);
  await reader.press("apapers/*.pdf", "2 files: a.pdf, b.pdf");
  await reader.press("\r", /b.pdf +5B/);
  await reader.press("a", /my notes.txt {2}one.csv.*\n Attach from ~\/papers:/);
  await reader.press("my notes.txt\r", /my notes.txt +12B/);
  await reader.press("aone.csv 'two words.csv' a.pdf\r", /two words.csv +13B/);
  await reader.press("anothing\r", "no file matches nothing");
  await reader.press("a..\r", /Mail\/ {2}papers\//);
  await reader.press("pap\r", "Attach from ~/papers:");
  await reader.press("zb\r", /zebra.png +9B/);
  await reader.press("s", "Sent to");
  const { attachments } = await simpleParser(server.received[0].text);
  expect(attachments.map(({ filename }) => filename)).toEqual(names);
});
