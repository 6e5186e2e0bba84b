import { expect, it } from "vitest";
import { argumentsFor } from "../../../src/commands/core/run.ts";
import { commandLinesIn, defaultKeymaps, readKeymaps } from "../../../src/commands/prompt/keymap.ts";
import { parseLine, textOf } from "../../../src/commands/prompt/syntax.ts";
import { readerTable } from "../../../src/ui/commands/table.ts";
import { Home } from "../../support/home.ts";

it("binds each default key to a command and switches that exist", async () => {
  const { profile } = new Home().store();
  for (const { line, help } of defaultKeymaps().main.values()) {
    const [name, ...words] = parseLine(line).words.map(textOf);
    expect(argumentsFor(name, await readerTable[name](), words, profile).invokedAs).toBe(name);
    expect(help).not.toBe(line);
  }
});

function read(text: string) {
  const home = new Home();
  const problems: string[] = [];
  home.write("Mail/tmh.keys", text);
  return { ...readKeymaps(home.path("Mail"), (problem) => problems.push(problem)), problems };
}

it("takes a no-break space for a space, except in quotes", () => {
  const { main } = read("x  mark-read ; limit 'a b'".replaceAll(" ", "\u00a0"));
  expect(commandLinesIn(main.get("x")?.line)).toEqual(["mark-read", "limit 'a\u00a0b'"]);
});

it("names the file and line of a bad key or screen, and still obeys the other lines", () => {
  const { main, review, problems } = read(
    "d\nCtrl+x rmm\nx+ rmm\nx rmm\n[reveiw]\nr send\n[Review]\ny send\n",
  );
  expect(problems).toEqual([
    expect.stringMatching(/tmh\.keys:2: there is no key called "Ctrl\+x"/),
    expect.stringMatching(/tmh\.keys:3: there is no key called "x\+"/),
    expect.stringMatching(/tmh\.keys:5: unknown screen "reveiw"; did you mean "review"/),
  ]);
  expect([main.has("d"), main.get("x")?.line, main.get("r")?.line]).toEqual([false, "rmm", "repl"]);
  expect([review.get("y")?.line, main.has("y")]).toEqual(["send", false]);
});

it("lets a sequence take the place of its first key, and the other way round", () => {
  const { main, problems } = read("g+i fetch\n+ rmm\nx++ rmm\nx+c-A rmm\ny+a rmm\ny archive\n");
  const keys = ["g", "g+i", "+", "x++", "x+C-a", "y+a", "y"];
  expect([problems, keys.filter((key) => !main.has(key))]).toEqual([[], ["g", "y+a"]]);
});

it("parts commands only at a semicolon that stands alone", () => {
  expect(commandLinesIn("a ; b; c ';' \\; 'd ; e' ; f | g ; h")).toEqual([
    "a",
    "b; c ';' \\; 'd ; e'",
    "f | g ; h",
  ]);
});
