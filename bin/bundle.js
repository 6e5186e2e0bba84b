// Runs a bundle of dist/ with the code that V8 compiled for it during the build, so that it starts sooner.
const { readFileSync } = require("node:fs");
const { basename, join } = require("node:path");
const { Script } = require("node:vm");

const directory = join(__dirname, "..", "dist");
const [, program = "", firstWord = ""] = process.argv;
const name = basename(program);

/** These are run most often, and start a tenth sooner from a bundle that has no other command. */
exports.LISTING_COMMANDS = ["scan", "pick"];

/** A command does not pay for loading the reader's code. */
function intendedUse() {
  if (exports.LISTING_COMMANDS.includes(name === "tmh" ? firstWord : name)) return "listing";
  const isLinkedCommand = /^(?!tmh$)[a-z-]+$/.test(name);
  return isLinkedCommand || /^[a-z]/.test(firstWord) ? "commands" : "reader";
}

const use = intendedUse();
const filename = join(directory, use === "listing" ? "listing.js" : "tmh.js");

/** Another version of Node finds none, and compiles. */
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
