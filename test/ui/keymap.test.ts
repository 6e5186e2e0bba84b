import { expect, it } from "vitest";
import { argumentsFor } from "../../src/commands/core/run.ts";
import { parseLine, textOf } from "../../src/commands/prompt/syntax.ts";
import { readerTable } from "../../src/ui/commands/table.ts";
import { defaultKeymap, readKeymap } from "../../src/ui/keymap.ts";
import { Home } from "../support/home.ts";

it("binds each default key to a command and switches that exist", async () => {
  const { profile } = new Home().store();
  for (const { line, help } of defaultKeymap().values()) {
    const [name, ...words] = parseLine(line).words.map(textOf);
    expect(argumentsFor(name, await readerTable[name](), words, profile).invokedAs).toBe(name);
    expect(help).not.toBe(line);
  }
});

it("names the file and line of a key that does not exist", () => {
  const home = new Home();
  home.write("Mail/tmh.keys", "# mine\nx rmm\nCtrl+x rmm\n");
  expect(() => readKeymap(home.path("Mail"))).toThrow(/tmh\.keys:3: there is no key called "Ctrl\+x"/);
});
