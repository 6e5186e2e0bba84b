import { readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { range, sequenceLines } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { Session } from "../../support/session.ts";

const RUNS = Number(process.env.TWIN_RUNS ?? 6);
const FOLDERS = ["inbox", "work", "work/old", "work-2", "drafts"];
const TOPICS = [
  "Budget",
  "Re: budget",
  "re: RE: Lunch!",
  "lunch",
  "Zebra 2",
  "zebra-2",
  "Reply",
  "[x] Re: y",
];

function twin(profile: string) {
  const home = new Home(profile);
  let serial = 0;
  const message = () => {
    serial++;
    // No two dates are equal: nmh's order for those is whatever its C library's sort gives.
    const date = new Date(Date.UTC(2020, 2, 1 + ((serial * 7) % 23), 0, serial)).toUTCString();
    return mail({ Subject: TOPICS[(serial * 5) % TOPICS.length], Date: date }, `${serial}\n`);
  };
  const messages = (numbers: number[]) => Object.fromEntries(numbers.map((number) => [number, message()]));
  home.folder("inbox", messages([2, 3, 5, ...range(8, 20), 104]), "cur: 9\nunseen: 10-14\nfoo: 3 5 104\n");
  home.folder("work", messages(range(1, 12)), "unseen: 2\nbar: 1-3\n");
  home.folder("work/old", messages([3, 7, 9]));
  return home.folder("work-2", messages([1]), "cur: 1\n");
}

function state(home: Home) {
  const folderState = (folder: string) => ({
    files: readdirSync(home.path(`Mail/${folder}`))
      .filter((name) => /^,?\d+$/.test(name))
      .map((name) => `${name}=${home.read(`Mail/${folder}/${name}`).split("\n").at(-2)}`),
    sequences: sequenceLines(home, folder),
  });
  return {
    context: home.read("Mail/context").replaceAll(home.dir, "~").split("\n").sort(),
    ...Object.fromEntries(FOLDERS.map((folder) => [folder, folderState(folder)])),
  };
}

/** Against its manual, nmh's refile may drop a destination's `cur`, and its sortm may leave `cur` behind. */
function mendCurrent(text: string, theirs: Home, ours: Home) {
  const destinations = text.match(/(?<!-src )\+\S+/g)?.map((name) => name.slice(1)) ?? [];
  const affected = { refile: destinations, sortm: FOLDERS }[text.split(" ")[0]] ?? [];
  const isCurrent = (sequence: string) => sequence.startsWith("cur:");
  for (const name of affected) {
    const others = sequenceLines(theirs, name).filter((sequence) => !isCurrent(sequence));
    const lines = [...sequenceLines(ours, name).filter(isCurrent), ...others];
    theirs.write(`Mail/${name}/.mh_sequences`, lines.map((sequence) => `${sequence}\n`).join(""));
  }
}

const oneOf = (...choices: string[]) => fc.constantFrom(...choices);
const someOf = (...choices: string[]) =>
  fc.subarray(choices, { maxLength: 2 }).map((words) => words.join(" "));
const line = (...parts: (string | fc.Arbitrary<string>)[]) =>
  fc
    .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
    .map((words) => words.filter(Boolean).join(" "));

const folder = oneOf("", "", "+inbox", "+work", "+work/old");
const few = oneOf(
  "",
  "first",
  "last",
  "3",
  "9",
  "next",
  "prev",
  "last:2",
  "cur:2",
  "foo:1",
  "first=3",
  "2 10",
);
const many = fc.oneof(few, oneOf("all", "foo", "unseen", "notunseen", "3-11", "first:6"));
const sequence = oneOf("-seq foo", "-seq bar", "-seq unseen", "-seq foo -seq bar");
const route = oneOf(
  "-src +inbox +work",
  "-src +work +inbox",
  "-src +inbox +work/old +work-2",
  "-src +work/old +work",
);
const command = fc.oneof(
  line("mark", folder, many, sequence, oneOf("", "-add", "-delete"), oneOf("", "", "-zero")),
  line("mark", folder, many, "-seq own", oneOf("-nopublic", "-nopublic -delete -zero", "")),
  line("mark -list", folder, oneOf("", "first:4"), sequence, someOf("-norange", "-noempty")),
  line("rmm", folder, few, oneOf("", "-unlink")),
  line("refile", route, few, someOf("-link", "-preserve", "-retainsequences", "-unlink")),
  line("folder", folder, oneOf("", "3", "9", "last"), someOf("-fast", "-header", "-recurse", "-noprint")),
  line("folder -pack", folder, oneOf("", "-verbose")),
  line("folders", oneOf("", "+work"), someOf("-recurse", "-fast", "-nototal", "-noheader")),
  oneOf("folder -push +work", "folder -push", "folder -pop", "folder -list", "folder -total"),
  line(
    "sortm -verbose",
    folder,
    oneOf("", "first:6", "foo"),
    oneOf("", "-textfield subject"),
    oneOf("", "-limit 0", "-limit 4"),
  ),
  line(
    oneOf("flist", "flists"),
    oneOf("", "+work", "+work +inbox"),
    sequence,
    someOf("-recurse", "-noshowzero", "-fast"),
  ),
  line(oneOf("new", "fnext", "fprev"), oneOf("", "foo")),
  line("mhpath", folder, fc.oneof(many, oneOf("new", "cur", "4"))),
);

describeWith(["nmh"], "random commands on twin folders", () => {
  it.each(range(1, RUNS))("print the same and end the same in nmh and tmh, run %i", async (seed) => {
    const profile = `Sequence-Negation: not\n${seed % 2 ? "Previous-Sequence: pseq" : "Flist-Order: work* *"}`;
    const [theirs, ours] = [twin(profile), twin(profile)];
    const session = new Session(ours);
    const lines = fc.sample(command, { seed, numRuns: 40 });
    for (const [index, text] of lines.entries()) {
      const expected = theirs.nmh(text.split(" "));
      const actual = await session.run(text);
      mendCurrent(text, theirs, ours);
      const outcome = (home: Home, { out, status }: typeof actual) => ({
        out: out.replaceAll(home.dir, "~"),
        status,
        ...state(home),
      });
      const story = `${lines
        .slice(0, index + 1)
        .slice(-3)
        .join("; ")}: ${expected.err}${actual.err}`;
      expect(outcome(ours, actual), story).toEqual(outcome(theirs, expected));
    }
  });
});
