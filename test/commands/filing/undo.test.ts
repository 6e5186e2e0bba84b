import { existsSync, rmSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { NumberSet } from "../../../src/store/number-set.ts";
import { openPackedFolder } from "../../../src/store/packed/open.ts";
import { fileNames, numbered, sequenceLines, subjects } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { ReaderSession, Session } from "../../support/session.ts";

const MESSAGES = { 2: "m2", 4: "m4", 6: "m6" };
const SEQUENCES = ["cur: 4", "flagged: 4 6", "unseen: 2 4"];

function setUp(profile = "") {
  const home = new Home(profile).folder("inbox", numbered([2, 4, 6]), `${SEQUENCES.join("\n")}\n`);
  home.folder("archive", numbered([1], "old"));
  return { home, reader: new ReaderSession(home, 4), other: new Session(home) };
}

it.each([
  ["rmm", "Deleted 4"],
  ["rmm all", "Deleted 3 messages"],
  ["rmm -unlink", "Deleted 4"],
  ["rmm -rmmproc gzip", "Deleted 4"],
  ["refile +archive", "Refiled 4 to +archive"],
  ["refile 4 6 +archive +drafts -unlink -retainsequences", "Refiled 2 messages to +archive, +drafts"],
  ["refile +inbox", "Refiled 4 to +inbox"],
  ["refile -link +archive", "Copied 4 to +archive"],
  ["mark -sequence todo", "Added 4 to todo"],
  ["mark -toggle -sequence unseen -sequence flagged", "Removed 4 from unseen, flagged"],
  ["mark -toggle -sequence unseen 4 6", "Added 2 messages to unseen"],
  ["mark -zero -nopublic -sequence flagged", "Added 4 to flagged"],
])("announces %s, and takes it back", async (line, description) => {
  const { home, reader } = setUp();
  expect(await reader.must(line)).toBe("");
  reader.view.goTo(reader.context.store.folder("+drafts"));
  await reader.must("undo");

  expect(reader.said).toEqual([`${description}.`, `Undone: ${description}.`]);
  expect(reader.questions).toEqual([]);
  expect(reader.place).toBe(/unseen 4 6|zero/.test(line) ? "inbox 6" : "inbox 4");
  expect([subjects(home, "inbox"), sequenceLines(home, "inbox")]).toEqual([MESSAGES, SEQUENCES]);
  expect([subjects(home, "archive"), sequenceLines(home, "archive")]).toEqual([{ 1: "old1" }, []]);
  expect([home.numbers("drafts"), home.read("Mail/context")]).toEqual([[], "Current-Folder: inbox\n"]);
  expect((await reader.run("undo")).err).toBe("undo: nothing to undo\n");
});

it("acts on the selection", async () => {
  const { home, reader } = setUp();
  reader.view.selection = NumberSet.of([2, 6]);
  await reader.must("rmm");
  expect(home.numbers("inbox")).toEqual([4]);
});

describe("after other changes", () => {
  it("puts a message at the end if its number has been reused", async () => {
    const { home, reader } = setUp();
    await reader.must("rmm 6");
    home.folder("inbox", numbered([6], "new"));
    await reader.must("undo");
    expect(subjects(home, "inbox")).toEqual({ ...MESSAGES, 6: "new6", 7: "m6" });
    expect([sequenceLines(home, "inbox")[1], reader.place]).toEqual(["flagged: 4 7", "inbox 7"]);
  });

  it("restores both messages that were deleted under one number", async () => {
    const { home, reader } = setUp();
    await reader.must("rmm 6");
    home.folder("inbox", numbered([6], "new"));
    await reader.must("rmm 6", "undo", "undo");
    expect(subjects(home, "inbox")).toEqual({ ...MESSAGES, 6: "new6", 7: "m6" });
    expect(fileNames(home, "inbox")).toEqual(["2", "4", "6", "7"]);
  });

  it("restores a message whose backup another program has replaced", async () => {
    const { home, reader, other } = setUp();
    await reader.must("rmm 6");
    home.folder("inbox", numbered([6], "new"));
    await other.must("rmm 6");
    await reader.must("undo");
    expect(subjects(home, "inbox")).toEqual(MESSAGES);
    expect(home.read("Mail/inbox/,6")).toContain("new6");
  });

  it("follows both folders through a pack", async () => {
    const { home, reader, other } = setUp();
    await reader.must("mark 6 -sequence todo", "refile 2 +archive");
    await other.must(
      "refile -src +inbox 4 +archive",
      "rmm +archive 1",
      "folder -pack +archive",
      "folder -pack +inbox",
    );
    await reader.must("undo", "undo");
    expect([subjects(home, "inbox"), subjects(home, "archive")]).toEqual([{ 1: "m6", 2: "m2" }, { 2: "m4" }]);
    expect(sequenceLines(home, "inbox").slice(1)).toEqual(["flagged: 1", "unseen: 2"]);
  });

  it("leaves the marks that others have made since", async () => {
    const { home, reader, other } = setUp();
    await reader.must("mark 2 -sequence todo");
    await other.must("mark 6 -sequence todo");
    await reader.must("undo");
    expect(sequenceLines(home, "inbox")).toContain("todo: 6");
  });

  it("keeps a linked copy that has become the only one", async () => {
    const { home, reader } = setUp();
    await reader.must("refile -link +archive");
    rmSync(home.path("Mail/inbox/4"));
    expect((await reader.run("undo")).err).toBe(
      "undo: the original is gone, so the copy in +archive stays\n",
    );
    expect(subjects(home, "archive")).toEqual({ 1: "old1", 2: "m4" });
  });

  it("keeps a refiled message whose backups have all been purged", async () => {
    const { home, reader } = setUp();
    await reader.must("refile +archive");
    for (const name of fileNames(home, "inbox"))
      if (/^\D/.test(name)) rmSync(home.path(`Mail/inbox/${name}`));
    expect((await reader.run("undo")).err).toBe("undo: unable to restore 4: no backup is left in +inbox\n");
    expect(subjects(home, "archive")).toEqual({ 1: "old1", 2: "m4" });
  });
});

it("takes back any run of commands, with packs and sorts among them", async () => {
  const where = fc.constantFrom("+inbox", "+archive");
  const which = fc.constantFrom("first", "last", "last:2", "flagged", "all");
  const line = fc
    .tuple(where, which, where)
    .chain(([from, messages, to]) =>
      fc.constantFrom(
        `rmm ${from} ${messages}`,
        `rmm ${from} ${messages} -rmmproc rm`,
        `refile -src ${from} ${messages} ${to} -retainsequences`,
        `refile -src ${from} ${messages} ${to} -preserve -unlink`,
        `refile -src ${from} ${messages} ${to} -link`,
        `mark ${from} ${messages} -toggle -sequence flagged`,
        `folder -pack ${from}`,
        `sortm ${from} -textfield subject -limit 0`,
      ),
    );
  const contents = (home: Home) =>
    ["inbox", "archive"].map((name) => {
      const flagged = home.store().folder(name).sequences().get("flagged");
      return Object.entries(subjects(home, name))
        .map(([number, subject]) => `${subject} ${flagged.has(Number(number))}`)
        .sort();
    });
  const property = fc.asyncProperty(fc.array(line, { minLength: 4, maxLength: 10 }), async (lines) => {
    const { home, reader } = setUp();
    const before = contents(home);
    for (const text of lines) await reader.run(text);
    while (reader.context.undoSteps?.length) await reader.must("undo");
    expect(contents(home)).toEqual(before);
  });
  await fc.assert(property, { numRuns: Number(process.env.UNDO_RUNS ?? 25) });
});

it("runs an rmmproc that refiles in the right folder, whichever is current", async () => {
  const { home, reader } = setUp();
  const trash = home.script("trash", 'cat "$HOME/Mail/context" > "$HOME/seen"; rm "$@"');
  await reader.must(`rmm +archive 1 -rmmproc ${trash}`);
  expect([home.read("seen"), home.read("Mail/context")]).toEqual([
    "Current-Folder: archive\n",
    "Current-Folder: inbox\n",
  ]);
});

it("takes back the refile of a file", async () => {
  const { home, reader } = setUp();
  const path = home.write("letter", mail());
  await reader.must(`refile -file ${path} +archive`);
  expect([existsSync(path), home.numbers("archive")]).toEqual([false, [1, 2]]);
  await reader.must("undo");
  expect([home.read("letter"), home.numbers("archive")]).toEqual([mail(), [1]]);
});

it("leaves no hidden file when the program ends, and has nothing to undo in a shell", () => {
  const { home } = setUp();
  expect(home.tmh(["msh"], { input: "rmm 2\nrmm -unlink 4\n" }).status).toBe(0);
  expect(fileNames(home, "inbox")).toEqual([",2", "6"]);
  expect(home.tmh(["undo"]).err).toBe("undo: only the reader and msh remember what to undo\n");
});

describe("in a packed file", () => {
  async function openPacked() {
    const { home, reader } = setUp();
    const mbox = ["a", "b"].map((Subject) => `From ana Mon Mar  2 14:10:00 2020\n${mail({ Subject })}\n`);
    const { store, pacer } = reader.context;
    const folder = await openPackedFolder(store, home.write("box", mbox.join("")), pacer);
    reader.view.goTo(folder, 2);
    return { home, reader, folder };
  }

  it("takes back a refile, with its sequences", async () => {
    const { home, reader, folder } = await openPacked();
    await reader.must("mark -sequence todo", "refile +archive");
    expect([home.read("Mail/archive/2"), `${folder.numbers()}`]).toEqual([mail({ Subject: "b" }), "1"]);
    await reader.must("undo");
    expect([home.numbers("archive"), await reader.must("mark -list -sequence todo")]).toEqual([
      [1],
      "todo: 2\n",
    ]);
  });

  it("keeps the refiled message once the file has been closed", async () => {
    const { home, reader } = await openPacked();
    await reader.must("refile +archive", "folder +inbox");
    expect((await reader.run("undo")).err).toMatch(/box is no longer open/);
    expect(home.numbers("archive")).toEqual([1, 2]);
  });
});

it("toggles a public sequence in place, whatever the profile says of new ones", () => {
  const home = new Home("mark: -nopublic").folder("inbox", numbered([1, 2]), "unseen: 1-2\n");
  home.tmh(["mark", "1", "-toggle", "-sequence", "unseen"]);
  expect(home.read("Mail/inbox/.mh_sequences")).toBe("unseen: 2\n");
});
