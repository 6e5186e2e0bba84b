import { existsSync, linkSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { fileNames, numbered, sequenceLines, subjects } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { ReaderSession, Session } from "../../support/session.ts";

function setUp(profile = "") {
  const home = new Home(profile).folder("inbox", numbered([1, 2, 3]), "cur: 2\nunseen: 2-3\n");
  return { home, session: new Session(home) };
}

it("offers to create a missing folder, and does nothing on a no", async () => {
  const { home } = setUp();
  const reader = new ReaderSession(home, 2);
  reader.answers = [false, true];
  expect((await reader.run("refile +a/b")).err).toBe("refile: folder a/b does not exist\n");
  expect(existsSync(home.path("Mail/a"))).toBe(false);
  await reader.must("refile +a/b");
  expect([reader.questions[1], subjects(home, "a/b")]).toEqual(["Create folder +a/b?", { 1: "m2" }]);
});

it("files into the open folder from another", async () => {
  const { home } = setUp();
  home.folder("old", numbered([7]));
  const reader = new ReaderSession(home, 2);
  reader.context.openFolder?.numbers();
  await reader.must("refile -src +old 7 +inbox");
  expect([subjects(home, "inbox")[4], reader.place]).toEqual(["m7", "inbox 2"]);
});

it("keeps the destination's cur, and gives a new message no stale marks", async () => {
  const { home, session } = setUp("Previous-Sequence: pseq");
  home.folder("old", numbered([1]), "cur: 1\nspam: 1-2\n");
  await session.must("refile +old -retainsequences");
  expect(sequenceLines(home, "old")).toEqual(["cur: 1", "pseq: 2", "spam: 1", "unseen: 2"]);
});

it("files the content of a message that is a symbolic link", async () => {
  const { home, session } = setUp();
  symlinkSync("1", home.path("Mail/inbox/4"));
  await session.must("refile 4 +a/b");
  expect([subjects(home, "a/b"), home.numbers("inbox")]).toEqual([{ 1: "m1" }, [1, 2, 3]]);
});

it("files the current draft, or Mail/draft if there is no draft folder", async () => {
  const { home, session } = setUp();
  home.folder("drafts", numbered([1, 2], "d"), "cur: 1\n");
  await session.must("refile -draft +out");
  expect([subjects(home, "out"), fileNames(home, "drafts")]).toEqual([{ 1: "d1" }, ["2"]]);

  const plain = setUp("Draft-Folder:");
  plain.home.write("Mail/draft", mail());
  await plain.session.must("refile -draft -link +out");
  expect([plain.home.read("Mail/out/1"), plain.home.read("Mail/draft")]).toEqual([mail(), mail()]);
});

it("files no file if one of them is missing", async () => {
  const { home, session } = setUp();
  const { err } = await session.run(
    `refile -file ${home.write("a", mail())} -file ${home.path("b")} +drafts`,
  );
  expect(err).toMatch(/unable to file .*\/b in \+drafts: No such file/);
  expect([fileNames(home, "drafts"), home.read("a")]).toEqual([[], mail()]);
});

it("copies out of a Maildir, which it never changes", () => {
  const { home } = setUp();
  home.write("dir/cur/1.host:2,S", mail());
  home.write("dir/new/.keep", "");
  const { err } = home.tmh(["msh", "dir"], { input: "refile 1 +drafts\nrmm 1\n" });
  expect(err).toBe("msh: dir is read-only, so it keeps its copy\nmsh: rmm: dir is read-only\n");
  expect([home.read("Mail/drafts/1"), home.read("dir/cur/1.host:2,S")]).toEqual([mail(), mail()]);
});

it("keeps a message, with its marks and with no copy, when the rmmproc fails", async () => {
  const { home, session } = setUp("rmmproc: false");
  expect((await session.run("refile +drafts")).err).toBe("refile: rmmproc false exited with status 1\n");
  expect([home.numbers("drafts"), sequenceLines(home, "inbox")]).toEqual([[], ["cur: 2", "unseen: 2-3"]]);
  await session.must("rmm -normmproc");
  expect(fileNames(home, "inbox")).toEqual([",2", "1", "3"]);
});

it("deletes a broken link, and a message whose backup is another link to it", async () => {
  const { home, session } = setUp();
  symlinkSync("nowhere", home.path("Mail/inbox/4"));
  linkSync(home.path("Mail/inbox/1"), home.path("Mail/inbox/,1"));
  await session.must("rmm 1 4");
  expect(fileNames(home, "inbox")).toEqual([",1", ",4", "2", "3"]);
});

it.each([
  ["refile 1", "no folder specified"],
  ["refile -file x 1 +drafts", "use -file or some messages, not both"],
  ["refile -src +a -src +b +drafts", "only one source folder at a time!"],
  ["refile 9 +new", "message 9 doesn't exist"],
  ["mark -add", "-add requires at least one -sequence argument"],
  ["mark -sequence a_b", "sequence name must be alphanumeric: a_b"],
  ["mark -sequence all", "sequence name is reserved: all"],
  ["mark -sequence ''", "sequence name must start with letter: "],
  ["mark -sequence unseen -sequence none -delete", "no such sequence as none"],
])("refuses %s", async (line, cause) => {
  const { home, session } = setUp();
  expect(await session.run(line)).toEqual({ out: "", err: `${line.split(" ")[0]}: ${cause}\n`, status: 1 });
  expect([existsSync(home.path("Mail/new")), sequenceLines(home, "inbox")]).toEqual([
    false,
    ["cur: 2", "unseen: 2-3"],
  ]);
});

it("refile keeps sequences in the reader, unless told not to", async () => {
  const home = new Home().folder("inbox", numbered([1, 2, 3]), "unseen: 1-3\n").folder("old", []);
  await new ReaderSession(home, 1).must("refile +old", "refile 2 +old -noretainsequences");
  await new Session(home).must("refile 3 +old");
  expect(sequenceLines(home, "old")).toEqual(["unseen: 1"]);
});

it("refuses - for a file, as nmh does", async () => {
  expect((await new Session(new Home()).run("refile -file - +inbox")).err).toContain(
    "missing argument to -file",
  );
});
