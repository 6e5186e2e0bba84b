import fc from "fast-check";
import { expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { runListing } from "./in-process.ts";

const RUNS = Number(process.env.DIFFERENTIAL_RUNS ?? 210);
const pick = fc.constantFrom;

const MESSAGES = [
  mail(),
  `From: Ana <a@b.c>,\n   second@x.y\nTo: x@y.z\nReceived: one\n two \nTo: team: z@w.v;, bad<<
Subject:   =?utf-8?q?encoded?= and a long subject that goes on until it must wrap round the edge
Received: three\nDate: Mon, 2 Mar 2020 14:10:00 +0000\nX-Other: v\n\tw  \n
  first\tline  \n\na long line of the body that goes on and on and on until it must wrap round the edge\n \nlast\n`,
  "Subject: no body\nDate: junk\n",
];

const FLAGS = ["uppercase", "center", "leftadjust", "rtrim", "compress", "wrap", "split", "newline"];
const setting = fc.oneof(
  { weight: 3, arbitrary: pick(...FLAGS, ...FLAGS.map((flag) => `no${flag}`), "nocomponent") },
  pick("offset=2", "offset=9", "overflowoffset=0", "overflowoffset=10", "compwidth=4", "compwidth=12"),
  pick('overflowtext="**"', "overflowtext=", "width=30", "width=55"),
);
const ownSetting = fc.oneof(
  { weight: 4, arbitrary: setting },
  pick('component="> "', "component=LABEL", "length=2", "decode", 'formatfield="<%{text}>"'),
  pick('addrfield,formatfield="%(addr{text})"', 'datefield,formatfield="%(year{text})"'),
);
const NAMES = ["From", "to", "Subject", "Date", "Received", "Missing", "Extras", "MessageName", "BODY"];
const rule = (name: string) =>
  fc.array(ownSetting, { maxLength: 3 }).map((all) => `${name}:${all.join(",")}`);
const filters = fc
  .tuple(
    fc.array(setting, { maxLength: 3 }).map((all) => all.join(",") || "; nothing global"),
    pick("ignores=received,x-other", "; nothing ignored"),
    fc
      .shuffledSubarray([...NAMES, "", "", "", ""], { minLength: 1 })
      .chain((names) =>
        fc.tuple(...names.map((name) => (name ? rule(name) : fc.oneof(pick(":", ": text "), setting)))),
      ),
  )
  .map((lines) => `${lines.flat().join("\n")}\n`);

describeWith(["nmh"], "mhl gives what nmh's mhl gives", () => {
  const home = new Home().folder("inbox", MESSAGES);

  it.each([
    ['Subject:formatfield="a\\\n b%{text}",\\\nuppercase\n;gone \\\nFrom:\n:one\\\ntwo\n', "2"],
    ["offset=4\nFrom:\noffset=0\nSubject:\n", "1"],
    ['datefield,formatfield="%(year{text})"\nDate:\naddrfield,formatfield="%(mbox{text})"\nFrom:\n', "1"],
    ...[
      "-forward",
      "-forwall",
      "-forwall -nodashstuffing",
      "-forwall -digest d -issue 2 -volume 3",
      "-nobody",
    ].map((switches) => ["MessageName:\n:-- \nBody:\n", `1 3 ${switches}`]),
  ])("for %j on %s", async (filter, line) => {
    const rest = line
      .split(" ")
      .map((word, index) => (index < 2 && /^\d$/.test(word) ? home.path(`Mail/inbox/${word}`) : word));
    const words = ["mhl", "-form", home.write("filter", filter), ...rest];
    expect((await runListing(home, words)).out).toBe(home.nmh(words).out);
  });

  it("for random filters", async () => {
    const property = fc.asyncProperty(filters, pick(2, 1, 3), async (filter, number) => {
      const words = ["mhl", "-form", home.write("filter", filter), home.path(`Mail/inbox/${number}`)];
      const theirs = home.nmh(words);
      // nmh refuses a narrow component, and its nonewline is erratic among the extras.
      fc.pre(theirs.status === 0 && !/Extras:.*nonewline/.test(filter));
      expect((await runListing(home, words)).out).toBe(theirs.out);
    });
    await fc.assert(property, { numRuns: RUNS });
  }, 120_000);
});
