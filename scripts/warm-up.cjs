// Run by the build: runs tmh once on a copy of the demo's mail, and saves all that V8 has compiled by then.
const { cpSync, mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

process.argv[1] = join(__dirname, "..", "bin", "tmh");
const { codePath, run } = require("../bin/bundle.js");

const home = mkdtempSync(join(tmpdir(), "tmh-build-"));
cpSync(join(__dirname, "..", "etc", "demo"), join(home, "Mail"), { recursive: true });
writeFileSync(join(home, ".mh_profile"), "Path: Mail\nUnseen-Sequence: unseen\n");
process.env = { HOME: home, TERM: "xterm-256color", LANG: "C.UTF-8", TMH_ETC: "" };

// The reader draws its first screen into /dev/null, and leaves when it finds its input at an end.
require("node:tty").isatty = () => true;
process.stdin.setRawMode = () => process.stdin;
Object.assign(process.stdout, { columns: 120, rows: 40 });

const script = run();
process.on("exit", () => {
  writeFileSync(codePath, script.createCachedData());
  rmSync(home, { recursive: true, force: true });
  process.exitCode = 0;
});
