// Runs dist/tmh.js from V8's compiled code for it, which takes a third off the time to start.
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const directory = join(__dirname, "..", "dist");
const filename = join(directory, "tmh.js");
// The code suits only the Node that made it. Any other compiles the source.
const codePath = join(directory, `tmh-${process.version}-${process.arch}.code`);

function compile(cachedData) {
  const source = `(function (require, __dirname) {${readFileSync(filename, "utf8")}\n})`;
  return new Script(source, { filename, cachedData });
}

exports.saveCompiledCode = () => {
  const { setFlagsFromString } = require("node:v8");
  // V8 would otherwise leave each function to be compiled at its first call.
  setFlagsFromString("--no-lazy");
  const script = compile();
  setFlagsFromString("--lazy");
  writeFileSync(codePath, script.createCachedData());
};

exports.run = () => {
  let code;
  try {
    code = readFileSync(codePath);
  } catch {
    code = undefined;
  }
  compile(code).runInThisContext()(require, directory);
};
