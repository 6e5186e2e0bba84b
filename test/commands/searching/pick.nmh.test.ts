import fc from "fast-check";
import { expect, it } from "vitest";
import { criteriaOf } from "../../../src/commands/core/criteria.ts";
import { matches } from "../../../src/search/pick/matching.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";

const MESSAGES = [
  mail(
    { To: "bob,\n\tcarl", Subject: "a.b [x] a*b", "X-Tag ": "red" },
    "one\nFrom: nobody\nend$ ^caret aab\n",
  ),
  mail(
    { From: "BOB", Subject: "=?utf-8?q?K=C3=B6ln?= Abba", Date: "3 Mar 2020 14:10 EST" },
    "two\n\nAB-ba\n",
  ),
  mail({ From: "carl", Cc: "ana", Date: undefined }, "x-y ] \\ b\n"),
  mail({ From: "d", Subject: "", Date: "garbage" }, ""),
];

const homeWithMail = () => new Home("Previous-Sequence: last1").folder("inbox", MESSAGES, "cur: 1\nold: 3\n");

describeWith(["nmh"], "pick, beside nmh", () => {
  it.each([
    "",
    "-reverse 2-4",
    "-from bob -or -cc ana -and -not -search one",
    "-lbrace -from bob -or -from carl -rbrace -and -not -lbrace -cc a -rbrace",
    "--x-tag red -or --X-TAG . -or --s.*t köln",
    "-before 3/3/20 -or -datefield x-tag -after today",
    "-after -5",
    "1-3 -from b -seq old -seq fresh",
    "-from b -seq old -nozero -list",
    "-from b -seq old -nopublic",
    "-seq old -nosequence",
    "-seq cur 2-3",
    "-from ana -nolist",
    "-from nobody",
    "-from nobody -seq old",
    "-from a -from b",
    "-from a -and",
    "-from a -or -or",
    "-not -not -from a",
    "-lbrace -from a",
    "-lbrace -rbrace",
    "-search [x",
    "-after junk",
    "-seq all -list",
    "-seq 1a -list",
    "-seq a-b -list",
    "9",
    "-form x",
    "-from",
  ])("agrees on pick %s", (line) => {
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const home = homeWithMail();
      const result = home[program](["pick", ...line.split(" ").filter(Boolean)]);
      const sequences = home.read("Mail/inbox/.mh_sequences").split("\n").sort();
      return { ...result, sequences, context: home.read("Mail/context").replace(home.dir, "") };
    });
    expect(ours).toEqual(theirs);
  });

  it("agrees on random patterns", () => {
    const home = homeWithMail();
    const folder = home.store().folder("+inbox");
    const piece = fc.constantFrom(
      ..."a b b A B x . .* .* * * ^ $ \\ [ ] - [ab] [^a] [a-c] [A-C] []x] \\. \\* ( + ,".split(" "),
    );
    const pattern = fc
      .array(piece, { minLength: 1, maxLength: 6 })
      .map((pieces) => pieces.join("").replace(/^(\^?)\*+/, "$1*"));
    const search = fc.tuple(fc.constantFrom("search", "subject", "to"), pattern);
    const ours = (name: string, value: string) => {
      try {
        const test = matches.bind(null, criteriaOf([{ name, value, negated: false }]));
        return [1, 2, 3, 4].filter((number) => test(folder.message(number))).join(" ") || "0";
      } catch {
        return "error";
      }
    };
    const differences = fc.sample(search, Number(process.env.FUZZ_COUNT ?? 150)).flatMap(([name, value]) => {
      const { out, err } = home.nmh(["pick", `-${name}`, value]);
      const nmh = err.includes("pattern error") ? "error" : out.trim().replaceAll("\n", " ");
      return nmh === ours(name, value) ? [] : `-${name} ${value}: nmh ${nmh}, tmh ${ours(name, value)}`;
    });
    expect(differences).toEqual([]);
  });
});
