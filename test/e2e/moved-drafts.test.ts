// Another program may renumber, send or change a draft that the reader has open.

import { existsSync, renameSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { waitForClockTick } from "../../src/system/file-stamp.ts";
import { type Home, mail } from "../support/home.ts";
import { control, homeWithTopics, ReaderTerminal } from "../support/reader.ts";
import { startSmtpServer } from "../support/smtp-server.ts";
import { TerminalSession } from "../support/terminal.ts";

const OTHER = mail({ To: "boss@example.org", Subject: "Unfinished" });

/** A reader that has begun a reply as draft 2. */
async function replying(editorScript = "") {
  const { switches, deliveries } = await startSmtpServer();
  const home = homeWithTopics(1, "cur: 1\n", `Editor: ./editor\nsend: ${switches}\n`).folder("drafts", [
    mail(),
  ]);
  home.script("editor", editorScript);
  const reader = await ReaderTerminal.open(home);
  await reader.press("r", editorScript ? "editing" : "s send");
  return { home, reader, deliveries };
}

/** The reply becomes draft 1, and another takes its number. */
function pack(home: Home) {
  home.write("Mail/drafts/3", OTHER);
  home.tmh(["rmm", "+drafts", "1"]);
  home.tmh(["folder", "-pack", "+drafts"]);
}

describe("the review screen", () => {
  it("sends its own draft after the folder is packed", async () => {
    const { home, reader, deliveries } = await replying();
    pack(home);
    await reader.press("s", "Sent to ana@example.org.");
    expect([deliveries.map(({ to }) => to), home.numbers("drafts")]).toEqual([[["ana@example.org"]], [2]]);
    expect(home.read("Mail/inbox/1")).toMatch(/^Replied/);
  });

  it("discards its own draft, even if the folder is packed while it asks", async () => {
    const { home, reader } = await replying();
    await reader.press("d", "Discard the draft?");
    pack(home);
    await reader.press("y", "Discarded");
    expect([home.numbers("drafts"), home.read("Mail/drafts/2")]).toEqual([[2], OTHER]);
  });

  it.each(["s", "e", "d"])("closes on %s if its draft has gone and another has the number", async (key) => {
    const { home, reader } = await replying();
    home.tmh(["rmm", "+drafts", "2"]);
    home.write("Mail/drafts/2", OTHER);
    await reader.press(key, /\+inbox.*has sent or removed the draft/s);
    expect([home.read("Mail/drafts/2"), existsSync(home.path("Mail/.tmh-queue"))]).toEqual([OTHER, false]);
  });

  it.each([
    ["in place", "Mail/drafts/2"],
    ["by replacing its file", "saved"],
  ])("shows a draft that was changed %s before it sends it", async (_how, path) => {
    const { home, reader, deliveries } = await replying();
    renameSync(home.write(path, OTHER), home.path("Mail/drafts/2"));
    await reader.press("s", /boss@example.org.*has changed the draft/s);
    expect(existsSync(home.path("Mail/.tmh-queue"))).toBe(false);
    await reader.press("s", "Sent to boss@example.org.");
    expect(deliveries).toHaveLength(1);
  });
});

describe("a draft whose folder is packed while it is in the editor", () => {
  it("is reviewed under its new number", async () => {
    const { home, reader } = await replying("echo editing; read line");
    pack(home);
    await reader.press("\r", /Re: Topic 1.*s send/s);
    await reader.press("q", "drafts/1.");
    expect(reader.lines()[0]).not.toContain("draft");
  });

  it("is reviewed where the editor has saved it", async () => {
    const { home, reader } = await replying(
      'text=$(cat "$1"); echo editing; read line; echo "$text Saved." >"$1"',
    );
    reader.type(control("]"));
    home.tmh(["rmm", "+drafts", "1"]);
    home.tmh(["folder", "-pack", "+drafts"]);
    await waitForClockTick(home.path("Mail/drafts/1"));
    await reader.press("e\r", /Review the draft.*Saved\..*earlier\s+text\s+is\s+in\s+\S+drafts\/1/s);
  });
});

it("stops once at What now? if another file has taken the draft's place", async () => {
  const home = homeWithTopics(0, "", "Editor: true\n").folder("drafts", [mail(), OTHER]);
  const terminal = new TerminalSession(home, ["comp", "-use", "-draftmessage", "1"]);
  await terminal.waitFor("What now?");
  renameSync(home.path("Mail/drafts/2"), home.path("Mail/drafts/1"));
  terminal.type("delete\r");
  await terminal.waitFor(/has replaced the draft.*What now\?/s);
  expect(home.read("Mail/drafts/1")).toBe(OTHER);
  terminal.type("delete\r");
  await terminal.exited;
  expect(home.numbers("drafts")).toEqual([]);
});
