import { readFileSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { functionReference } from "../../src/format/functions/table.ts";
import { Home, mail, TMH } from "../support/home.ts";

const PATH = `${import.meta.dirname}/../../docs/format-functions.md`;
const manual = readFileSync(PATH, "utf8");

/** Aligned, as the formatter leaves a table. */
function table(rows: string[][]) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const ruled = rows.toSpliced(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  return ruled
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |\n`)
    .join("");
}

function referenceTables() {
  const functions = functionReference();
  const sections = [...new Set(functions.map(({ group }) => group))].map((title) => {
    const rows = functions
      .filter(({ group }) => group === title)
      .map(({ synopsis, result, help, ours }) => [
        `\`${synopsis}\`${ours ? "†" : ""}`,
        result === "none" ? "" : result,
        help,
      ]);
    return `\n## ${title}\n\n${table([["Function", "Result", "Meaning"], ...rows])}`;
  });
  return `${sections.join("")}\n`;
}

it("the manual's function reference is the function table", async () => {
  const section = /(?<=rewrites it\. -->\n).*(?=<!-- end of the functions)/s;
  expect(manual).toMatch(section);
  await expect(manual.replace(section, referenceTables)).toMatchFileSnapshot(PATH);
});

const pages = ["formats.md", "mhbuild.md"]
  .map((name) => readFileSync(PATH.replace("format-functions.md", name), "utf8"))
  .join("");
const examples = [...pages.matchAll(/```console\n((?:\$ .*\n)+)([^`]*)```/g)];

it.each(examples.map(([, commands, output]) => [commands.replace(/^\$ /gm, ""), output]))(
  "the manual's example runs: %s",
  (commands, output) => {
    const home = new Home().folder("inbox", [mail()]);
    symlinkSync(TMH, home.path("tmh"));
    const { out, err } = home.run("sh", ["-c", commands], { env: { PATH: `${home.dir}:${home.env.PATH}` } });
    expect(out + err).toBe(output);
  },
);
