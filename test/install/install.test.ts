// These fetch from the npm registry, so they are `npm run test:install` and not part of `npm test`.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import { Home } from "../support/home.ts";
import { ReaderTerminal } from "../support/reader.ts";

const ROOT = resolve(import.meta.dirname, "../..");
const INSTALL_MS = 600_000;
const GIT_NEEDS = ["git", "git-upload-pack", "basename", "sed", "uname"];

/** A machine whose PATH has Node and git, but no compiler and no nmh. */
function bareMachine() {
  const home = new Home();
  mkdirSync(home.path("tools"));
  for (const name of ["node", "npm", "sh", "env", ...GIT_NEEDS]) {
    const found = execFileSync("sh", ["-c", `command -v ${name}`], { encoding: "utf8" }).trim();
    symlinkSync(found, home.path(`tools/${name}`));
  }
  home.env.PATH = `${home.path("prefix/bin")}:${home.path("tools")}`;
  return home;
}

function npm(home: Home, words: string[]) {
  const { out, err, status } = home.run("npm", words, { env: { ...process.env, PATH: home.env.PATH } });
  expect(status, err).toBe(0);
  return out;
}

function tarball(home: Home) {
  npm(home, ["pack", ROOT]);
  return home.path(readdirSync(home.dir).find((name) => name.endsWith(".tgz")) as string);
}

it.each([
  ["a tarball", tarball],
  [
    "a git URL",
    () =>
      `git+file://${ROOT}#${execFileSync("git", ["rev-parse", "HEAD"], { cwd: ROOT, encoding: "utf8" }).trim()}`,
  ],
])("installs from %s, and opens the reader", { timeout: INSTALL_MS }, async (_title, source) => {
  const home = bareMachine();
  npm(home, ["install", "--global", "--prefix", home.path("prefix"), source(home)]);
  const contents = readdirSync(home.path("prefix/lib/node_modules/tmh")).sort();
  expect(contents).toEqual([
    "LICENSE",
    "README.md",
    "bin",
    "dist",
    "docs",
    "etc",
    "formats",
    "node_modules",
    "package.json",
  ]);

  const reader = await ReaderTerminal.open(home, ["-demo"], { program: home.path("prefix/bin/tmh") });
  expect(reader.lines()[0]).toContain("3 unseen");
  await reader.press("5\r\r", "Broad bean");
  await reader.press("d", "Deleted 5.");
});
