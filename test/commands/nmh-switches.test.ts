import { existsSync, readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { shellCommands } from "../../src/cli/reference/catalogue.ts";
import { spellingsOf } from "../../src/commands/core/arguments.ts";
import { commandTable } from "../../src/commands/table.ts";
import { switchesMatching } from "../../src/profile/switches.ts";
import { Home, nmhPath } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

/** The switches in nmh's help, where `-[no]header` stands for two and `-(forma)t` marks an abbreviation. */
function switchesIn(help: string) {
  const lines = help.replace(/[()]/g, "").matchAll(/^ +-(\[no\])?([a-z\d]+)(?: addrs ...)?(.*)/gm);
  return [...lines].flatMap(([, negatable, word, argument]) => [
    { word, takesArgument: argument.trim() !== "" },
    ...(negatable ? [{ word: `no${word}` }] : []),
  ]);
}

describeWith(["nmh"], "a profile written for nmh", () => {
  it("can name no program that tmh lacks", () => {
    const programs = ["/usr/bin/mh", "/usr/lib/mh"].flatMap((directory) => readdirSync(directory));
    expect(programs.filter((name) => !(name in commandTable))).toEqual([]);
  });

  it("can hold no switch that tmh refuses, or reads with another number of words", async () => {
    const home = new Home();
    const shared = (await shellCommands()).filter(([name]) => existsSync(nmhPath(name)));
    const refused = shared.flatMap(([name, command]) => {
      const theirs = switchesIn(home.nmh([name, "-help"]).out);
      expect(theirs.length, name).toBeGreaterThan(0);
      const isMisread = ({ word, takesArgument = false }) => {
        const [ours, rival] = switchesMatching(word, spellingsOf(command));
        return !ours || rival || (takesArgument && !ours.declared.argument);
      };
      return theirs.filter(isMisread).map(({ word }) => `${name} -${word}`);
    });
    expect(shared.length).toBeGreaterThan(35);
    expect(refused).toEqual([]);
  });
});
