import { readFileSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { functionReference } from "../../src/format/functions/table.ts";
import { Home, mail, TMH } from "../support/home.ts";

const PATH = `${import.meta.dirname}/../../docs/formats.md`;
const manual = readFileSync(PATH, "utf8");

function referenceTables() {
  const rows = functionReference().map(({ group, synopsis, result, help, ours }, index, all) => {
    const heading = `\n### ${group}\n\n| Function | Result | Meaning |\n|---|---|---|\n`;
    const row = `| \`${synopsis}\`${ours ? "†" : ""} | ${result === "none" ? "" : result} | ${help} |\n`;
    return group === all[index - 1]?.group ? row : heading + row;
  });
  return `${rows.join("")}\n`;
}

it("the manual's function reference is the function table", async () => {
  const section = /(?<=rewrites it\. -->\n).*(?=<!-- end of the functions)/s;
  expect(manual).toMatch(section);
  await expect(manual.replace(section, referenceTables)).toMatchFileSnapshot(PATH);
});

const examples = [...manual.matchAll(/```console\n((?:\$ .*\n)+)([^`]*)```/g)];

it.each(examples.map(([, commands, output]) => [commands.replace(/^\$ /gm, ""), output]))(
  "the manual's example runs: %s",
  (commands, output) => {
    const home = new Home().folder("inbox", [mail()]);
    symlinkSync(TMH, home.path("tmh"));
    const { out, err } = home.run("sh", ["-c", commands], { env: { PATH: `${home.dir}:${home.env.PATH}` } });
    expect(out + err).toBe(output);
  },
);
