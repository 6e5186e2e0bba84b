import { appendFileSync, existsSync, linkSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fileNames, numbered, range, sequenceLines, subjects } from "../support/folders.ts";
import { Home, mail } from "../support/home.ts";
import { withFaults } from "../support/limits.ts";
import { describeWith } from "../support/packages.ts";
import { mbox, mmdf } from "../support/receiving.ts";
import { Session } from "../support/session.ts";

const DIGEST = `Contents\n\n------\n\n${mail({ Subject: "part" })}\n------\n\n${mail({ Subject: "part" })}\n------\n`;

/** Even numbers in a shuffled order of dates, with public and private marks. Message 4 is a digest. */
function markedHome(count: number, profile = "") {
  const numbers = range(1, count).map((number) => number * 2);
  const dated = (number: number) => {
    const fields = { Subject: `m${number}`, Date: new Date(((number * 7) % 31) * 86_400_000).toUTCString() };
    return [number, mail(fields, number === 4 ? DIGEST : "Hello.\n")];
  };
  const every = (step: number) => numbers.filter((number) => number % step === 0).join(" ");
  const sequences = `cur: 10\nunseen: ${every(6)}\nflagged: ${every(10)}\n`;
  const home = new Home(profile).folder("inbox", Object.fromEntries(numbers.map(dated)), sequences);
  appendFileSync(home.path("Mail/context"), `atr-mine-${home.path("Mail/inbox")}: ${every(14)}\n`);
  return home;
}

/** The subjects of the folder's messages, and of each sequence's, as tmh sees them on opening it. */
function named(home: Home) {
  const folder = home.store().folder("inbox");
  const [numbers, { byName }] = [folder.numbers(), folder.sequences()];
  const subjectOf = subjects(home, "inbox");
  const subjectsOf = (members) => [...members].map((number) => subjectOf[number]).sort();
  return Object.fromEntries([
    ["all", subjectsOf(numbers)],
    ...[...byName].map(([name, { members }]) => [name, subjectsOf(members)]),
  ]);
}

/** Some of the calls at which a command changes a file, and the last ones, which save and tidy up. */
function moments(home: Home, line: string, count: number, faults = {}) {
  const last = Number(home.tmh(line.split(" "), withFaults({ ...faults, KILL_AT_CALL: "never" })).err);
  const options = { seed: last, numRuns: count * Number(process.env.KILL_ROUNDS ?? 1), unbiased: true };
  return new Set([...fc.sample(fc.integer({ min: 1, max: last }), options), last - 2, last]);
}

function kill(home: Home, line: string, moment: number, faults = {}) {
  const { status } = home.tmh(line.split(" "), withFaults({ ...faults, KILL_AT_CALL: `${moment}` }));
  expect(status, `call ${moment} was never reached`).toBeNull();
}

describe("after kill -9, the next tmh finds every mark on its message", () => {
  it.each([
    ["sortm", 12, {}],
    ["sortm", 12, { NO_HARD_LINKS: "1" }],
    ["folder -pack", 12, {}],
    ["sortm", 250, {}],
  ])("%s of %d %j", (line, count, faults) => {
    for (const moment of moments(markedHome(count), line, 4, faults)) {
      const home = markedHome(count);
      const before = named(home);
      kill(home, line, moment, faults);
      expect(named(home), `at call ${moment}`).toEqual(before);
      expect(fileNames(home, "inbox")).not.toContain(".tmh_renumbering");
    }
  });

  it("burst -inplace", () => {
    for (const moment of moments(markedHome(12), "burst -inplace 4", 6)) {
      const home = markedHome(12);
      const { cur: _, all, ...marks } = named(home);
      kill(home, "burst -inplace 4", moment);
      const after = named(home);
      expect(after, `at call ${moment}`).toMatchObject(marks);
      expect(after.all).toEqual(expect.arrayContaining(all));
    }
  });

  it("sortm, where two messages are links to one file and all sequences are private", async () => {
    for (const moment of moments(markedHome(12, "mh-sequences:"), "sortm", 3)) {
      const home = markedHome(12, "mh-sequences:");
      linkSync(home.path("Mail/inbox/2"), home.path("Mail/inbox/7"));
      await new Session(home).must("mark 6 12 -sequence flagged");
      const before = named(home);
      kill(home, "sortm", moment);
      expect(named(home), `at call ${moment}`).toEqual(before);
    }
  });
});

describeWith(["nmh"], "between a kill and the next tmh", () => {
  it("nmh may pack the folder and add to it", () => {
    const home = markedHome(12);
    const before = named(home);
    kill(home, "sortm", 13);
    home.nmh(["folder", "-pack"]);
    home.nmh(["rcvstore", "+inbox"], { input: mail({ Subject: "new" }) });
    const withNew = (list) => [...list, "new"];
    expect(named(home)).toEqual({ ...before, all: withNew(before.all), unseen: withNew(before.unseen) });
  });
});

it.each([
  ["SIGINT", "sortm", 250],
  ["SIGTERM", "folder -pack", 250],
  ["SIGHUP", "sortm", 12],
  ["SIGINT", "burst -inplace 4", 12],
])("%s in %s leaves the marks right even for nmh", (signal, line, count) => {
  for (const moment of [3, 2 * count - 5]) {
    const home = markedHome(count);
    const { unseen, flagged, mine } = named(home);
    kill(home, line, moment, { KILL_WITH: signal });
    expect(fileNames(home, "inbox")).not.toContain(".tmh_renumbering");
    expect(named(home), `at call ${moment}`).toMatchObject({ unseen, flagged, mine });
  }
});

it("keeps a journal that it cannot read, says so, and renumbers nothing", async () => {
  const home = new Home().folder("inbox", numbered([2, 4]), "a: 4\n");
  home.write("Mail/inbox/.tmh_renumbering", '{"version":2}');
  const { err, status } = await new Session(home).run("folder -pack");
  expect([err, status]).toEqual([expect.stringContaining("is damaged or from a later tmh"), 1]);
  expect([fileNames(home, "inbox"), sequenceLines(home, "inbox")]).toEqual([
    [".tmh_renumbering", "2", "4"],
    ["a: 4"],
  ]);
});

describe.each([
  ["-mbox", mbox],
  ["-mmdf", mmdf],
])("the packf %s after a killed one", (format, pack) => {
  it.each([[[]], [["late"]]])("drops its half message, with %j delivered meanwhile", async (delivered) => {
    const home = new Home().folder("inbox", numbered([1, 2, 3]));
    const path = home.write("packed", "");
    const words = ["packf", format, "-file", path];
    expect(home.tmh(words, withFaults({ KILL_IN_WRITE_OF: "packed" })).status).toBeNull();
    appendFileSync(path, pack(delivered.map((Subject) => mail({ Subject }))));
    const session = new Session(home);
    await session.must(`${words.join(" ")} 3`);
    const rows = await session.must(`scan -file ${path} -format '%{subject} %{body}'`);
    expect(rows).toBe(["m1", ...delivered, "m3"].map((subject) => `${subject} Hello. \n`).join(""));
    expect(home.read("packed").match(/^From: /gm)).toHaveLength(2 + delivered.length);
    expect(fileNames(home, "")).toEqual(["context", "drafts", "inbox"]);
    expect(existsSync(`${path}.lock`)).toBe(false);
  });
});
