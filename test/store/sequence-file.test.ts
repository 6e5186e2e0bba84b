import {
  chmodSync,
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { LOCK_METHODS, tryLock, waitForLock } from "../../src/system/locks.ts";
import { fileNames, numbered, range, sequenceLines } from "../support/folders.ts";
import { Home, nmhPath, TMH } from "../support/home.ts";
import { tmhUnprivileged } from "../support/limits.ts";
import { describeWith } from "../support/packages.ts";
import { Session } from "../support/session.ts";

const FILE = "Mail/inbox/.mh_sequences";

function setUp(sequences: string, profile = "") {
  return new Home(profile).folder("inbox", numbered(range(1, 5)), sequences);
}

function hold(home: Home, method: (typeof LOCK_METHODS)[number]) {
  const descriptor = openSync(home.path(FILE), "r+");
  const unlock = waitForLock({ path: home.path(FILE), descriptor, method, exclusive: true });
  return () => {
    unlock();
    closeSync(descriptor);
  };
}

/** Returns once a program is seen to wait for the lock, or has ended without waiting. */
async function reachesLock({ child }: ReturnType<Home["start"]>, isWaiting: (directory: string) => boolean) {
  while (child.exitCode === null) {
    try {
      if (isWaiting(`/proc/${child.pid}`)) return "waiting";
    } catch {
      // It has just closed a file, or ended.
    }
    await setTimeout(5);
  }
  return "ended";
}

/** nmh sleeps between its tries for a lock, and at no other time. */
const isAsleep = (directory: string) => /nanosleep/.test(readFileSync(`${directory}/wchan`, "utf8"));

const holdsFileOpen = (directory: string) =>
  readdirSync(`${directory}/fd`).some((name) => readlinkSync(`${directory}/fd/${name}`).endsWith(FILE));

it("reads folded lines, CRLF and vast ranges, and drops missing messages except from cur", () => {
  const home = setUp("a: 1\r\n 3-999999999999\r\ncur: 9\r\ngone: 7\r\na: 0 2\r\n");
  const { ino } = statSync(home.path(FILE));
  home
    .store()
    .folder("inbox")
    .updateSequences(() => {});
  expect([home.read(FILE), statSync(home.path(FILE)).ino]).toEqual(["a: 1-5\ncur: 9\n", ino]);
});

it("names the place of damage, and keeps a line that it cannot read", async () => {
  const home = setUp("a: 1 x 2\nnonsense\n");
  const { err } = await new Session(home).run("mark 3 -sequence a");
  expect(err).toContain(`${FILE}:1: "x" is not a message number or range`);
  expect(err).toContain(`${FILE}:2: expected "sequence: messages"`);
  expect(home.read(FILE)).toBe("a: 1-3\nnonsense\n");
});

it("keeps the mark of a message that came after the folder was listed", () => {
  const home = setUp("");
  const folder = home.store().folder("inbox");
  folder.numbers();
  home.folder("inbox", numbered([6]), "unseen: 6\n");
  folder.updateSequences((sequences) => sequences.add("a", [1]));
  expect(sequenceLines(home, "inbox")).toEqual(["a: 1", "unseen: 6"]);
});

it("keeps private sequences apart for folders with awkward names", () => {
  const names = ["a: b", "a: c", "x-"];
  const home = new Home("mh-sequences:");
  for (const [index, name] of names.entries()) {
    const folder = home
      .folder(name, numbered([1, 2, 3]))
      .store()
      .folder(name);
    folder.updateSequences((sequences) => sequences.add("own", [index + 1]));
  }
  expect(names.map((name) => `${home.store().folder(name).membersOf(["own"])}`)).toEqual(["1", "2", "3"]);
});

it.each(["fcntl", "dot"])("keeps a read-only folder's sequences in the context, with %s locks", (method) => {
  const home = setUp("a: 1\n", `datalocking: ${method}`);
  chmodSync(home.path("Mail/inbox"), 0o555);
  onTestFinished(() => chmodSync(home.path("Mail/inbox"), 0o755));
  const input = "mark 2 -sequence a\nmark -list\nmark 2 -sequence a -public";
  expect(tmhUnprivileged(home, ["msh"], { input })).toMatchObject({
    out: "a (private): 1-2\n",
    err: "msh: mark: folder inbox is read-only, so -public not allowed\n",
  });
  expect(home.read(FILE)).toBe("a: 1\n");
});

it("loses no update to a private sequence when two programs race", async () => {
  const home = new Home("mh-sequences:").folder("inbox", numbered(range(1, 200)));
  const script = (numbers: number[]) => numbers.map((number) => `mark ${number} -sequence a\n`).join("");
  await Promise.all(
    [range(1, 100), range(101, 200)].map((half) => home.start(TMH, ["msh"], { input: script(half) }).done),
  );
  expect(`${home.store().folder("inbox").membersOf(["a"])}`).toBe("1-200");
});

it("writes a new file if the one that it waited for has been removed, as nmh does to an empty one", async () => {
  const home = setUp("");
  const release = hold(home, "fcntl");
  const source = `import { updateSharedFile } from "${import.meta.dirname}/../../src/system/shared-file.ts";
    updateSharedFile("${FILE}", "fcntl", (text) => text + "a: 1\\n");`;
  const { buildSync } = await import("esbuild");
  const outfile = home.path("writer.cjs");
  const define = { "import.meta.dirname": JSON.stringify(import.meta.dirname) };
  buildSync({
    stdin: { contents: source, resolveDir: "/" },
    bundle: true,
    platform: "node",
    define,
    outfile,
  });
  const writer = home.start(process.execPath, [outfile]);
  expect(await reachesLock(writer, holdsFileOpen)).toBe("waiting");
  rmSync(home.path(FILE));
  release();
  await writer.done;
  expect(home.read(FILE)).toBe("a: 1\n");
});

it("breaks the dot lock of a process that has died, and leaves none", async () => {
  const home = setUp("", "datalocking: dot");
  home.write(`${FILE}.lock`, home.run("sh", ["-c", "echo $$"]).out);
  await new Session(home).must("mark 1 -sequence a");
  expect([home.read(FILE), fileNames(home, "inbox")]).toEqual(["a: 1\n", ["1", "2", "3", "4", "5"]]);
  expect(existsSync(home.path("Mail/context.lock"))).toBe(false);
});

it.each(["%d:another-host", "%d another-host\n", "0\n", ""])(
  "breaks a dot lock of %j only when it is old",
  (text) => {
    const home = setUp("");
    const deadProcess = home.run("sh", ["-c", "echo $$"]).out.trim();
    const lockPath = home.write(`${FILE}.lock`, text.replace("%d", deadProcess));
    const attempt = () => tryLock({ path: home.path(FILE), descriptor: -1, method: "dot", exclusive: true });
    expect([attempt(), attempt()]).toEqual([undefined, undefined]);
    utimesSync(lockPath, 1e9, 1e9);
    expect(attempt() ?? attempt()).toBeDefined();
  },
);

describeWith(["nmh"], "sequences beside nmh", () => {
  it.concurrent.each(LOCK_METHODS)("nmh waits for our %s lock", async (method) => {
    const home = setUp("a: 1\n", `datalocking: ${method}`);
    const release = hold(home, method);
    const mark = home.start(nmhPath("mark"), ["2", "-sequence", "a"]);
    expect(await reachesLock(mark, isAsleep)).toBe("waiting");
    home.write(FILE, "a: 1 5\n");
    release();
    await mark.done;
    expect(home.read(FILE)).toBe("a: 1-2 5\n");
  });

  it("nmh reads a line of any length, and the padded form that a crash may leave", () => {
    const odd = range(1, 1200).map((number) => number * 2 - 1);
    const home = new Home().folder("inbox", Object.fromEntries(odd.map((number) => [number, ""])));
    home
      .store()
      .folder("inbox")
      .updateSequences((sequences) => sequences.set("a", odd));
    home.write(FILE, home.read(FILE).replace("\n", `${" ".repeat(50)}\n`));
    expect(home.nmh(["mark", "-list"]).out).toBe(`a: ${odd.join(" ")}\n`);
  });
});
