// Runs dist/tmh.js with the code that V8 compiled for it during the build, so that it starts sooner.
const { readFileSync } = require("node:fs");
const { basename, join } = require("node:path");
const { Script } = require("node:vm");

const directory = join(__dirname, "..", "dist");
const filename = join(directory, "tmh.js");

/** A command does not pay for loading the reader's code. Another version of Node finds none, and compiles. */
const [, program = "", firstWord = ""] = process.argv;
const isLinkedCommand = /^(?!tmh$)[a-z-]+$/.test(basename(program));
const use = isLinkedCommand || /^[a-z]/.test(firstWord) ? "commands" : "reader";
exports.codePath = join(directory, `${use}-${process.version}-${process.arch}.code`);

function savedCode() {
  try {
    return readFileSync(exports.codePath);
  } catch {
    return undefined;
  }
}

exports.run = () => {
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: savedCode() });
  script.runInThisContext()(require, directory);
  return script;
};
