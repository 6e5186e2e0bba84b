import { chmodSync, existsSync, mkdtempSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { fileNames, numbered, range, sequenceLines, subjects } from "../../support/folders.ts";
import { Home, mail, nmhPath, TMH } from "../../support/home.ts";
import { mountSmallDisk, tmhUnprivileged, withFaults } from "../../support/limits.ts";
import { describeWith } from "../../support/packages.ts";
import { ReaderSession, Session } from "../../support/session.ts";

const NO_LINKS = withFaults({ NO_HARD_LINKS: "1" });

function subjectsIn(home: Home, ...folders: string[]) {
  return folders.flatMap((folder) => Object.values(subjects(home, folder))).sort();
}

describeWith(["nmh"], "nmh and tmh in one folder at once", () => {
  it.each(["fcntl", "dot", "flock", "lockf"])("lose no mark and no message with %s locks", async (method) => {
    const home = new Home(`datalocking: ${method}`).folder("inbox", numbered(range(1, 100)), "kept: 1\n");
    home.folder("done", []);
    const everything = subjectsIn(home, "inbox");
    // nmh waits a second or more for a busy lock, and may give up; only what it reports as done counts.
    const script = `for n in $(seq 1 25); do
      until ${nmhPath("mark")} +inbox $n -seq theirs -seq both; do :; done
      until ${nmhPath("refile")} -src +inbox $((n + 50)) +done; do :; done
    done`;
    const lines = range(26, 50).flatMap((n) => [
      `mark +inbox ${n} -seq ours -seq both`,
      `refile -src +inbox ${n + 50} +done`,
    ]);
    const tmh = home.start(TMH, ["msh"], { input: ["mhparam path", ...lines, ""].join("\n") });
    // Node is slow to start, and the two must overlap.
    await new Promise((resolve) => tmh.child.stdout.once("data", resolve));
    const [ours] = await Promise.all([tmh.done, home.start("/bin/sh", ["-c", script]).done]);

    expect(ours).toMatchObject({ err: "", status: 0 });
    const marks = sequenceLines(home, "inbox").filter((line) => !line.startsWith("cur"));
    expect(marks).toEqual(["both: 1-50", "kept: 1", "ours: 26-50", "theirs: 1-25"]);
    expect(home.numbers("inbox")).toEqual(range(1, 50));
    expect(subjectsIn(home, "inbox", "done")).toEqual(everything);
  });
});

describe("kill -9", () => {
  function shuffledHome() {
    const dated = (number: number) =>
      mail({ Subject: `m${number}`, Date: new Date(((number * 7) % 31) * 86_400_000).toUTCString() });
    const numbers = range(1, 15).map((number) => number * 2);
    const messages = Object.fromEntries(numbers.map((number) => [number, dated(number)]));
    return new Home().folder("inbox", messages, "unseen: 2 10 30\n").folder("old", numbered([1], "old"));
  }

  it.each([
    ["refile all +old", {}],
    ["refile all +old -unlink", { NO_HARD_LINKS: "1" }],
    ["sortm", {}],
    ["folder -pack", {}],
  ])("in %s %j leaves every message under a visible number", async (line, faults) => {
    const moments = fc.sample(fc.integer({ min: 1, max: 29 }), {
      seed: line.length,
      numRuns: 4,
      unbiased: true,
    });
    for (const moment of moments) {
      const home = shuffledHome();
      const before = subjectsIn(home, "inbox", "old");
      const { status } = home.tmh(line.split(" "), withFaults({ ...faults, KILL_AT_CALL: `${moment}` }));
      expect(status, `call ${moment} was never reached`).toBeNull();
      expect(subjectsIn(home, "inbox", "old"), `at call ${moment}`).toEqual(expect.arrayContaining(before));
      expect(await new Session(home).run("mark -list")).toMatchObject({ err: "", status: 0 });
    }
  });
});

describe("another file system", () => {
  it("gets a whole copy with its time and mode, and undo brings the original back", async ({ skip }) => {
    const home = new Home().folder("inbox", numbered([1, 2]));
    if (!existsSync("/dev/shm") || statSync("/dev/shm").dev === statSync(home.dir).dev)
      skip("needs /dev/shm");
    const far = mkdtempSync("/dev/shm/tmh-test-");
    onTestFinished(() => rmSync(far, { recursive: true }));
    symlinkSync(far, home.path("Mail/far"));
    chmodSync(home.path("Mail/inbox/2"), 0o640);
    utimesSync(home.path("Mail/inbox/2"), 1e9, 1e9);

    const reader = new ReaderSession(home, 2);
    await reader.must("refile +far");
    expect(home.read("Mail/far/1")).toBe(mail({ Subject: "m2" }));
    expect(statSync(`${far}/1`)).toMatchObject({ mtimeMs: 1e12, mode: 0o100640 });
    expect(home.numbers("inbox")).toEqual([1]);
    await reader.must("undo");
    expect([fileNames(home, "inbox"), fileNames(home, "far")]).toEqual([["1", "2"], []]);
  });
});

describe("a full disk", () => {
  const large = (subject: string) => mail({ Subject: subject }, "x".repeat(30_000));

  it("stops a refile with everything as it was", async ({ skip }) => {
    const home = new Home().folder("inbox", ["a", "b", "c"].map(large), "cur: 1\nunseen: 2-3\n");
    if (!mountSmallDisk(home, "small", 80)) skip("needs the right to mount a tmpfs");
    const { err, status } = await new Session(home).run("refile all +other +small");
    expect(err).toMatch(/^refile: unable to write in .*Mail\/small: No space left on device\n$/);
    expect(status).toBe(1);
    expect(["inbox", "other", "small"].map((name) => fileNames(home, name))).toEqual([
      ["1", "2", "3"],
      [],
      [],
    ]);
    expect(sequenceLines(home, "inbox")).toEqual(["cur: 1", "unseen: 2-3"]);
  });

  it("keeps the old sequences, and still lets messages be deleted", async ({ skip }) => {
    const home = new Home();
    if (!mountSmallDisk(home, "inbox", 16)) skip("needs the right to mount a tmpfs");
    const odd = range(1, 600).map((number) => number * 2 + 1001);
    home.folder("inbox", Object.fromEntries(odd.map((number) => [number, ""])), `a: ${odd.join(" ")}\n`);
    home.write("Mail/inbox/1", "x".repeat(12 * 1024));
    const session = new Session(home);
    expect((await session.run("mark a -sequence b")).err).toMatch(/\.mh_sequences: No space left on device/);
    expect(home.read("Mail/inbox/.mh_sequences")).toBe(`a: ${odd.join(" ")}\n`);

    const reader = new ReaderSession(home, 1);
    await reader.run("rmm -rmmproc rm");
    expect(reader.questions).toEqual([expect.stringMatching(/^This cannot be undone .*No space left/)]);
    expect(home.numbers("inbox")).toContain(1);
    await session.must("rmm 1 -unlink", "mark a -sequence b");
  });

  it("leaves the numbers as they were if a sort cannot save the sequences", async ({ skip }) => {
    const home = new Home();
    if (!mountSmallDisk(home, "inbox", 20)) skip("needs the right to mount a tmpfs");
    home.folder("inbox", numbered([9, 10]), `${"a".repeat(4092)}: 9\n`);
    const { err } = await new Session(home).run("sortm -textfield subject -limit 0");
    expect(err).toMatch(/\.mh_sequences: No space left on device/);
    expect(subjects(home, "inbox")).toEqual({ 9: "m9", 10: "m10" });
  });

  it("is met the same way at a limit on the size of files", () => {
    const home = new Home().folder("inbox", [mail(), large("b")]).folder("old", []);
    const { err } = home.run("/bin/sh", ["-c", 'ulimit -f 16; exec "$0" refile all +old', TMH], NO_LINKS);
    expect(err).toMatch(/^refile: unable to write in .*old: File too large/);
    expect([fileNames(home, "inbox"), fileNames(home, "old")]).toEqual([["1", "2"], []]);
  });
});

it("changes nothing when a folder is read-only", () => {
  const home = new Home().folder("inbox", numbered([1])).folder("locked", numbered([2, 4]), "cur: 2\n");
  chmodSync(home.path("Mail/locked"), 0o555);
  onTestFinished(() => chmodSync(home.path("Mail/locked"), 0o755));
  const lines = [
    "rmm +locked",
    "refile -src +locked +inbox",
    "refile -src +inbox 1 +drafts +locked",
    "folder -pack +locked",
  ];
  const { err } = tmhUnprivileged(home, ["msh"], { input: lines.join("\n") });
  expect(err.match(/folder .*locked is read-only\n/g)).toHaveLength(lines.length);
  expect(["inbox", "locked", "drafts"].map((name) => fileNames(home, name))).toEqual([["1"], ["2", "4"], []]);
});

it("files, packs, deletes and undoes with no hard links", () => {
  const home = new Home("datalocking: dot").folder("inbox", numbered([2, 4, 6]), "flagged: 4\n");
  const input = "refile 2 +old\nfolder -pack\nrmm -unlink flagged\nundo\nundo\n";
  expect(home.tmh(["msh"], { input, ...NO_LINKS })).toMatchObject({ err: "", status: 0 });
  expect(subjects(home, "inbox")).toEqual({ 1: "m4", 2: "m6", 3: "m2" });
  expect([fileNames(home, "old"), fileNames(home, "inbox")]).toEqual([[], ["1", "2", "3"]]);
  expect(sequenceLines(home, "inbox")).toContain("flagged: 1");
});

describe("while another program changes the folder", () => {
  it("refile moves nothing if the numbers changed while it was asking", async () => {
    const home = new Home().folder("inbox", numbered([2, 3, 4]));
    const session = new Session(home, {
      interactive: true,
      confirm: async () => (await new Session(home).must("folder -pack")) !== "",
    });
    expect((await session.run("refile 2 +new")).err).toBe(
      "refile: another program has moved message 2 of +inbox\n",
    );
    expect([subjects(home, "inbox"), fileNames(home, "new")]).toEqual([{ 1: "m2", 2: "m3", 3: "m4" }, []]);
  });

  it.each(["rmm", "refile +drafts", "rmm > out", "mark -sequence x"])(
    "%s heeds the reader's check",
    async (line) => {
      const home = new Home().folder("inbox", numbered([1]));
      const reader = new ReaderSession(home, 1);
      reader.view.assertUnchanged = () => {
        throw new Error("renumbered");
      };
      await expect(reader.run(line.replace("out", home.path("out")))).rejects.toThrow("renumbered");
      expect([fileNames(home, "inbox"), sequenceLines(home, "inbox")]).toEqual([["1"], []]);
    },
  );
});

it.each(["Refiling", "Removing"])(
  "has each message in exactly one folder after Esc during %s",
  async (label) => {
    const home = new Home().folder("inbox", numbered(range(1, 450)), "unseen: 1-450\n");
    const everything = subjectsIn(home, "inbox");
    const escapeKey = new AbortController();
    const pacer = new Pacer(escapeKey.signal, (progress) => progress.label === label && escapeKey.abort());
    Object.defineProperty(pacer, "due", { value: true });
    const session = new Session(home, { pacer, undoSteps: [] });
    expect((await session.run("refile all +drafts")).status).toBe(130);
    expect(subjectsIn(home, "inbox", "drafts")).toEqual(everything);
    expect(home.numbers("drafts").length > 0).toBe(label === "Removing");
    await session.run("undo");
    expect([home.numbers("inbox"), sequenceLines(home, "inbox")]).toEqual([range(1, 450), ["unseen: 1-450"]]);
  },
);
