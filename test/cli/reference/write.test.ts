import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, it } from "vitest";
import { shellCommands } from "../../../src/cli/reference/catalogue.ts";
import { commandsPage } from "../../../src/cli/reference/markdown.ts";
import { Home, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { TerminalSession } from "../../support/terminal.ts";

const ROOT = resolve(import.meta.dirname, "../../..");
const COMPLETIONS = `${ROOT}/dist/completions`;

it("keeps docs/commands.md in step with the command table: `npm run docs` makes it", async () => {
  expect(readFileSync(`${ROOT}/docs/commands.md`, "utf8")).toBe(commandsPage(await shellCommands()));
});

describeWith(["groff-base"], "the man page", () => {
  it("formats with no warning, and has every command", async () => {
    const { out, err } = new Home().run("groff", [
      "-man",
      "-ww",
      "-Tutf8",
      "-P-cbou",
      "-rLL=200n",
      `${ROOT}/dist/tmh.1`,
    ]);
    expect(err).toBe("");
    for (const [name] of await shellCommands()) expect(out).toMatch(new RegExp(`^   ${name}\\b`, "m"));
  });
});

describeWith(["zsh", "fish"], "completion", () => {
  it.each([
    ["bash", ["--norc"], `source ${COMPLETIONS}/tmh.bash`],
    ["zsh", ["-f"], `fpath=(${COMPLETIONS} $fpath); autoload compinit; compinit -u`],
    ["fish", ["--no-config"], `source ${COMPLETIONS}/tmh.fish`],
  ])("in %s offers commands, switches, folders and files", async (program, words, load) => {
    const home = new Home().folder("lists/gardening", []);
    home.write("my-format", "");
    const shell = new TerminalSession(home, words, {
      program,
      columns: 200,
      env: { PATH: `${dirname(TMH)}:${home.env.PATH}` },
    });
    shell.type(`${load}; echo rea''dy\r`);
    await shell.waitFor("ready");
    const steps = [
      ["tmh sca", "tmh scan"],
      ["-rev", "-reverse"],
      ["+lists/g", "+lists/gardening"],
      ["-form my-f", "my-format"],
    ];
    for (const [typed, completed] of steps) {
      shell.type(`${typed}\t`);
      await shell.waitFor(completed);
    }
    expect(shell.text()).toContain("tmh scan -reverse +lists/gardening -form my-format");
  });
});
