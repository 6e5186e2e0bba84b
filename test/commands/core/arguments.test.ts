import { expect, it } from "vitest";
import { argumentsFor } from "../../../src/commands/core/run.ts";
import { usageText } from "../../../src/commands/core/usage.ts";
import { Home } from "../../support/home.ts";

const command = {
  summary: "Try things.",
  usage: "[msgs]",
  componentSwitches: "match a field",
  switches: {
    form: { argument: "file", help: "a file" },
    format: { argument: "text", shortest: 5, negatable: true, help: "a string" },
    header: { negatable: true, help: "a header" },
    width: { argument: "columns", help: "the width" },
    clear: { ignored: true, help: "there is no screen" },
  },
};

function parse(line: string, profile = "") {
  return argumentsFor("try", command, line.split(" "), new Home(profile).store().profile);
}

it("takes switches anywhere, abbreviated, and lets the last one win over the profile", () => {
  const args = parse("1 -f -x +a -noh --to b last -w 9", "TRY: -header\n -width 5 -forma y");
  expect([args.text("form"), args.text("format"), args.flag("header")]).toEqual(["-x", "y", false]);
  expect([args.integer("width"), args.texts("width"), args.text("--to")]).toEqual([9, ["5", "9"], "b"]);
  expect([args.folder, args.words, args.flag("clear")]).toEqual(["+a", ["1", "last"], undefined]);
});

it("refuses a bare dash, unless it stands for a stream or is plain text", () => {
  const switches = { file: { argument: "file", completes: "file" }, text: { argument: "text" } };
  const tried = (line: string, grammar = {}) =>
    argumentsFor("try", { switches, ...grammar }, line.split(" "), new Home().store().profile);
  expect(() => tried("-")).toThrow("- ambiguous");
  expect(() => tried("-file -")).toThrow("missing argument to -file");
  expect(tried("-text - -", { takesDash: true })).toMatchObject({ given: [{ value: "-" }], words: ["-"] });
  expect(tried("-file -", { switches: { file: { ...switches.file, takesDash: true } } }).text("file")).toBe(
    "-",
  );
});

it("gives a negated switch no argument", () => {
  const args = parse("-format a -noformat b");
  expect([args.text("format"), args.words]).toEqual([undefined, ["b"]]);
});

it.each([
  ["-x", "", "-x unknown"],
  ["-he", "", "-he ambiguous.  It matches\n  -header\n  -help"],
  ["-width", "", "missing argument to -width"],
  ["-width 5x", "", "bad argument -width 5x: expected a number"],
  ["+a @b", "", "only one folder at a time!"],
  ["1", "try: -bad", ".mh_profile:6: try: -bad unknown"],
])("refuses %s with profile %j", (line, profile, error) => {
  expect(() => {
    const args = parse(line, profile);
    return [args.integer("width"), args.folder];
  }).toThrow(error);
});

it("writes the help from the declaration", () => {
  expect(usageText("try", command).split("\n")).toEqual([
    "Usage: try [msgs] [switches]",
    "Try things.",
    "",
    "  -form file         a file",
    "  -[no]format text   a string",
    "  -[no]header        a header",
    "  -width columns     the width",
    "  -clear             no effect: there is no screen",
    "  --component value  match a field",
    "",
  ]);
});
