import { execFileSync } from "node:child_process";
import { linkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { KEY, ReaderTerminal } from "../support/reader.ts";

const COPIES = 2000;
const MARKS = "\u0316\u0301".repeat(250_000);

/** So many links to one message that a search of them is still going when the test acts. */
function homeWith(message: string) {
  const home = new Home().folder(
    "inbox",
    [mail({ Subject: "First." }), mail({ Subject: "Second." }), message],
    "cur: 1\n",
  );
  for (let number = 4; number < COPIES; number++)
    linkSync(home.path("Mail/inbox/3"), home.path(`Mail/inbox/${number}`));
  return home;
}

describe.each([
  ["a starred pattern on a 2 MB line", "-search 'a[^ ]*\\.pdf'", mail({}, `.pdf ${"a".repeat(2_000_000)}\n`)],
  ["250,000 pairs of combining marks", "-search zebra", mail({}, `a${MARKS}\n`)],
  ["as many marks in a subject", "zebra", mail({ Subject: `a${MARKS}` })],
])("during a search with %s", (_title, query, message) => {
  it("the keys move, Esc stops it, and SIGTERM ends the next", async () => {
    const reader = await ReaderTerminal.open(homeWith(message), [], { rows: 5 });
    const search = async () => {
      await reader.press("l", "Limit to:");
      await reader.press(`${query}\r`, "Esc stops it.");
    };
    await search();
    await reader.moveTo("j", "Second.");
    await reader.press(KEY.escape, "Stopped.");
    await search();
    reader.pty.kill("SIGTERM");
    expect(await reader.exited).toMatchObject({ exitCode: 143 });
  });
});

it("opens, searches, sorts and threads a folder with a FIFO in it", async () => {
  const home = new Home().folder("inbox", [mail({ Subject: `Long${MARKS}` }, `a${MARKS}\nneedle\n`)]);
  execFileSync("mkfifo", [home.path("Mail/inbox/2")]);
  const reader = await ReaderTerminal.open(home);
  await reader.press("Tssub\r", "threads by subject");
  await reader.press("\r/zebra\r", "Nothing matches zebra.");
});
