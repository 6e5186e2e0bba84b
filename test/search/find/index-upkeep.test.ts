import * as fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { Cancelled } from "../../../src/base/errors.ts";
import { Database } from "../../../src/search/index/database.ts";
import { removeIntegrityStamp } from "../../../src/search/index/integrity-stamp.ts";
import { stableStamp } from "../../../src/system/file-stamp.ts";
import { range } from "../../support/folders.ts";
import { Home, mail, TMH } from "../../support/home.ts";
import { EagerPacer, indexDirectory, Searcher, settle } from "./support.ts";

function dated(minute: number, subject = `note${minute}`) {
  return mail({ Subject: subject, Date: new Date(Date.UTC(2020, 0, 1, 0, minute)).toUTCString() });
}

async function homeWith(count: number, profile = "") {
  const home = new Home(profile).folder(
    "inbox",
    range(1, count).map((minute) => dated(minute)),
  );
  await settle();
  return { home, searcher: new Searcher(home), file: () => `${indexDirectory(home)}/index.sqlite` };
}

/** How many messages an update reads. */
async function readCount(searcher: Searcher, limit?: number) {
  let total = 0;
  await settle();
  const note = (progress) => {
    if (progress.label === "Indexing") total = progress.total;
  };
  await searcher.find("hello", limit, new EagerPacer(undefined, note));
  return total;
}

describe("keeping up", () => {
  test("only new mail is read, and not what has moved", async () => {
    const { home, searcher } = await homeWith(10);
    expect(await readCount(searcher)).toBe(10);
    expect(await readCount(searcher)).toBe(0);
    fs.renameSync(home.path("Mail/inbox"), home.path("Mail/old"));
    fs.renameSync(home.path("Mail/old/1"), home.path("Mail/old/50"));
    home.folder("inbox", [dated(99)]);
    expect(await readCount(searcher, 5)).toBe(1);
    expect(await searcher.find("note1 or note99")).toEqual(["inbox/1", "old/50"]);
  });

  test("a directory is not trusted within a tick of its last change", () => {
    const path = new Home().path("Mail/inbox");
    const { ctimeMs } = fs.statSync(path);
    expect(stableStamp(path, ctimeMs + 5)).toBeUndefined();
    expect(stableStamp(path, ctimeMs + 3000)).not.toBeUndefined();
  });

  test("an old message that is rewritten in place is noticed", async () => {
    const { home, searcher } = await homeWith(600);
    const rewrite = async (number: number, subject: string) => {
      await readCount(searcher);
      home.write(`Mail/inbox/${number}`, dated(number, subject));
    };
    await rewrite(1, "walrus");
    expect(await searcher.find("walrus")).toEqual(["inbox/1"]);
    await rewrite(2, "heron");
    expect(await searcher.find("note2", 5)).toEqual([]);
    await rewrite(3, "otter");
    vi.setSystemTime(Date.now() + 11 * 60_000);
    expect(await searcher.find("otter", 5).finally(vi.useRealTimers)).toEqual(["inbox/3"]);
  });

  test("a build takes the newest mail of all folders first, and goes on where it was stopped", async () => {
    const { home, searcher, file } = await homeWith(300);
    home.folder(
      "archive",
      range(1001, 1100).map((minute) => dated(minute)),
    );
    await settle();
    const stopper = new AbortController();
    const stop = ({ label, done }) => label === "Indexing" && done > 250 && stopper.abort();
    await expect(searcher.find("hello", 1, new EagerPacer(stopper.signal, stop))).rejects.toThrow(Cancelled);
    const kept = `SELECT json_array(name, min(number), count(*)) AS row
      FROM messages JOIN folders ON folders.id = folder GROUP BY name`;
    expect(new Database(file()).select(kept)).toEqual([
      ["archive", 1, 100],
      ["inbox", 201, 100],
    ]);
    expect(await readCount(searcher, 1)).toBe(200);
    expect(await searcher.find("hello")).toHaveLength(400);
  });

  test("a folder that is renumbered in the middle of a build ends up right", async () => {
    const { home, searcher } = await homeWith(6);
    const renumber = ({ label, done }) => {
      if (label !== "Indexing" || done !== 3) return;
      fs.renameSync(home.path("Mail/inbox/1"), home.path("Mail/inbox/7"));
      fs.renameSync(home.path("Mail/inbox/6"), home.path("Mail/inbox/1"));
    };
    await searcher.find("hello", undefined, new EagerPacer(undefined, renumber));
    expect(await searcher.find("hello", 10)).toEqual([1, 5, 4, 3, 2, 7].map((number) => `inbox/${number}`));
  });
});

describe("an index that is no good", () => {
  const HARMS = {
    deleted: (path) => fs.rmSync(path),
    emptied: (path) => fs.truncateSync(path),
    "cut short": (path) => fs.truncateSync(path, 9000),
    overwritten: (path) => fs.writeFileSync(path, "junk".repeat(5000)),
    "changed inside": (path) =>
      fs.writeFileSync(
        path,
        fs.readFileSync(path, "latin1").replaceAll("note", "nope").replaceAll("nopes", "notes"),
        "latin1",
      ),
    "a directory": (path) => fs.rmSync(path) || fs.mkdirSync(path),
    "of another version": (path) =>
      removeIntegrityStamp(path) ||
      new Database(path).execute(`UPDATE notes SET value = '"0"' WHERE name = 'version'`),
    "of another shape": (path) =>
      removeIntegrityStamp(path) || new Database(path).execute("DROP TABLE notes"),
    "locked by junk": (path) =>
      fs.writeFileSync(path.replace("index.sqlite", "update.lock"), "junk".repeat(500)),
  };

  test.each(Object.keys(HARMS))("%s: it is built again, and nothing is said", async (harm) => {
    const { home, searcher, file } = await homeWith(3);
    await searcher.find("hello");
    await settle();
    HARMS[harm](file());
    expect(await searcher.find("note2")).toEqual(["inbox/2"]);
    expect(searcher.warnings).toEqual([]);
    await settle();
    HARMS[harm](file());
    expect(home.tmh(["find", "-format", "%(msg)", "note2"])).toEqual({ out: "2\n", err: "", status: 0 });
  });

  test("with any one page lost, the results are right", async () => {
    const { searcher, file } = await homeWith(200);
    const expected = await searcher.find("hello");
    for (const [pick, filler] of fc.sample(fc.tuple(fc.nat(), fc.constantFrom(0, 0x55, 0xff)), 25)) {
      const bytes = fs.readFileSync(file());
      const start = (pick % (bytes.length / 4096)) * 4096;
      // As when a disk fails, which no time stamp shows.
      removeIntegrityStamp(file());
      fs.rmSync(file());
      fs.writeFileSync(file(), bytes.fill(filler, start, start + 4096));
      expect(await searcher.find("hello")).toEqual(expected);
    }
    expect(searcher.warnings).toEqual([]);
  });

  test("deleted in the middle of a build", async () => {
    const { home, searcher } = await homeWith(300);
    const steps = new Set([250]);
    const remove = ({ label, done }) =>
      label === "Indexing" && steps.delete(done) && fs.rmSync(home.path(".cache"), { recursive: true });
    expect(await searcher.find("hello", undefined, new EagerPacer(undefined, remove))).toHaveLength(300);
    expect([steps.size, searcher.warnings]).toEqual([0, []]);
  });

  test("where SQLite does not load, the files are read", async () => {
    const { home } = await homeWith(3);
    const { out, err } = home.run(process.execPath, ["--no-addons", TMH, "find", "-paths", "note2"]);
    expect(out).toBe(`${home.path("Mail/inbox/2")}\n`);
    expect(err).toMatch(
      /^find: reading the files, since the index cannot be used: SQLite did not load: .*\n$/,
    );
  });
});

describe("an index that is in use", () => {
  test("programs that start together each get every hit", async () => {
    const { home } = await homeWith(400);
    const runs = await Promise.all([1, 2, 3].map(() => home.start(TMH, ["find", "-paths", "hello"]).done));
    expect(runs.map(({ out, err }) => [out.split("\n").length - 1, err])).toEqual(Array(3).fill([400, ""]));
  });

  test.each([
    ["update.lock", "BEGIN IMMEDIATE"],
    ["index.sqlite", "BEGIN EXCLUSIVE"],
  ])("a search waits for %s, and reads the files if it is never freed", async (name, begin) => {
    const { home, searcher } = await homeWith(2);
    await searcher.find("hello");
    const holder = new Database(`${indexDirectory(home)}/${name}`);
    holder.execute(begin);
    const aMinutePasses = () => vi.setSystemTime(Date.now() + 60_000);
    const late = searcher.find("note1", undefined, new EagerPacer(undefined, aMinutePasses));
    expect(await late.finally(vi.useRealTimers)).toEqual(["inbox/1"]);
    expect(searcher.warnings.splice(0)).toEqual([expect.stringContaining("is holding it")]);

    let waits = 0;
    const free = () => ++waits === 3 && holder.unlock();
    expect(await searcher.find("note1", undefined, new EagerPacer(undefined, free))).toEqual(["inbox/1"]);
    expect(searcher.warnings).toEqual([]);
  });
});

describe("what is indexed, and where", () => {
  test("only its owner can read it", async () => {
    const { home, searcher, file } = await homeWith(1);
    await searcher.find("hello");
    fs.chmodSync(indexDirectory(home), 0o755);
    home.tmh(["find", "hello"]);
    expect([indexDirectory(home), file()].map((path) => fs.statSync(path).mode & 0o777)).toEqual([
      0o700, 0o600,
    ]);
  });

  test("each mail directory has its own", async () => {
    const [one, other] = [await homeWith(1), await homeWith(2)];
    other.home.env.XDG_CACHE_HOME = one.home.path(".cache");
    expect(await one.searcher.find("hello")).toHaveLength(1);
    expect(await other.searcher.find("hello")).toHaveLength(2);
    expect(await readCount(one.searcher)).toBe(0);
    expect(fs.readdirSync(one.home.path(".cache/tmh"))).toHaveLength(2);
  });

  test("Index-Except leaves folders out, and takes their words out of the file", async () => {
    const { home, searcher, file } = await homeWith(1);
    const secret = mail({ From: "quokka@example.org", Subject: "xylophone" });
    for (const name of ["Spam", "Spam/old", "work/junk", "Sent Items", "spammers"])
      home.folder(name, [secret]);
    home.folder("spammers", [dated(5)]);
    fs.symlinkSync("Spam", home.path("Mail/alias"));
    await settle();
    expect(await searcher.find("hello", 10)).toHaveLength(6);
    expect(fs.readFileSync(file(), "latin1")).toMatch(/ylophone/);

    fs.appendFileSync(home.path(".mh_profile"), 'Index-Except: +spam, */junk "Sent Items"\n');
    expect(await searcher.find("hello", 10)).toEqual(["spammers/1", "inbox/1"]);
    expect(fs.readFileSync(file(), "latin1")).not.toMatch(/ylophone|quokka/);
  });

  test("the text of a draft that is to stay secret never enters it", async () => {
    const { home, searcher, file } = await homeWith(1);
    home.folder("drafts", [mail({ Subject: "plans", "Nmh-OpenPGP": "encrypt" }, "> xylophone\n")]);
    home.folder("inbox", [mail({ Received: "from afar", "Nmh-OpenPGP": "encrypt" }, "walrus\n")]);
    expect(await searcher.find("walrus")).toEqual(["inbox/1"]);
    expect(await searcher.find("plans not xylophone")).toEqual(["drafts/1"]);
    expect(fs.readFileSync(file(), "latin1")).not.toMatch(/ylophone/);
  });

  test("what is no message stops nothing", async () => {
    const { home, searcher } = await homeWith(1);
    home.folder("inbox", { 2: "", 3: Buffer.alloc(100) }).folder("inbox/2019", [dated(9)]);
    home.run("mkfifo", [home.path("Mail/inbox/5")]);
    fs.symlinkSync("nowhere", home.path("Mail/inbox/6"));
    fs.symlinkSync("..", home.path("Mail/inbox/loop"));
    expect(await searcher.find("hello")).toEqual(["inbox/2019/1", "inbox/1"]);
  });
});
