import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { KNOWN_ENTRIES } from "../../src/commands/setup/known-entries.ts";

it("doctor knows the entries that the manual lists, and no others", () => {
  const manual = readFileSync(`${import.meta.dirname}/../../docs/profile.md`, "utf8");
  const tables = manual.slice(manual.indexOf("## Entries"), manual.indexOf("## Checking it"));
  const names = [...tables.matchAll(/^\| (`.*?) \|/gm)].flatMap(([, cell]) =>
    cell.match(/(?<=`)[\w-]+(?=`)/g),
  );
  const fixedNames = names.filter((name) => !/[A-Z]{3}/.test(name)).map((name) => name.toLowerCase());
  expect(KNOWN_ENTRIES.toSorted()).toEqual(fixedNames.toSorted());
});
