// These fetch from the npm registry, so they are `npm run test:install` and not part of `npm test`.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { type Dovecot, PASSWORD, startDovecot } from "../support/dovecot.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { ReaderTerminal } from "../support/reader.ts";

const ROOT = resolve(import.meta.dirname, "../..");
const INSTALL_MS = 600_000;
const GIT_NEEDS = ["git", "git-upload-pack", "basename", "sed", "uname"];

/** A machine whose PATH has Node and git, but no compiler and no nmh. */
function bareMachine(profile: string) {
  const home = new Home(profile);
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

function gitUrl() {
  const commit = execFileSync("git", ["rev-parse", "HEAD"], { cwd: ROOT, encoding: "utf8" }).trim();
  return `git+file://${ROOT}#${commit}`;
}

describeWith(["dovecot-imapd", "openssl"], "with no compiler", () => {
  let dovecot: Dovecot;
  beforeAll(async () => {
    dovecot = await startDovecot();
  });
  afterAll(() => dovecot.stop());

  it.each([
    ["tarball", tarball],
    ["git", gitUrl],
  ])("the %s install reads, syncs and finds", { timeout: INSTALL_MS }, async (user, source) => {
    const home = bareMachine(`Account-home: imaps://${user}@127.0.0.1:${dovecot.ports.imaps} -sync`);
    npm(home, ["install", "--global", "--prefix", home.path("prefix"), source(home)]);
    const contents = readdirSync(home.path("prefix/lib/node_modules/tmh")).sort().join(" ");
    expect(contents).toBe("LICENSE README.md bin dist docs etc formats node_modules package.json");

    const program = home.path("prefix/bin/tmh");
    const reader = await ReaderTerminal.open(home, ["-demo"], { program });
    expect(reader.lines()[0]).toContain("3 unseen");
    await reader.press("5\r\r", "Broad bean");
    await reader.press("d", "Deleted 5.");

    Object.assign(home.env, dovecot.certificate.trustingEnv);
    home.write(".netrc", `machine 127.0.0.1 login ${user} password ${PASSWORD}\n`, 0o600);
    dovecot.mailbox(user).deliver(mail({}, "A word about quinces.\n"));
    expect(await home.start(program, ["sync"]).done).toMatchObject({ err: "", status: 0 });
    // With no SQLite, find would give the same file, but warn.
    const found = home.run(program, ["find", "-paths", "quinces"]);
    expect(found).toEqual({ out: `${home.path("Mail/inbox/1")}\n`, err: "", status: 0 });
  });
});
