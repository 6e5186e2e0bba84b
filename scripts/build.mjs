// Makes dist/: the bundle, V8's code for it, the man page and the shell completions.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");
const require = createRequire(import.meta.url);

/** What should start fastest. V8's code is saved for the functions that these runs use. */
const WARM_UP_RUNS = [["scan", "last:20"], ["pick", "-from", "a"], ["show", "1"], ["+inbox"]];

const { LISTING_COMMANDS } = require("../bin/bundle.js");
const { dependencies, optionalDependencies } = require("../package.json");

/** Leaves out the reader, and each command that the tables load but those. */
const listingOnly = {
  name: "listing-only",
  setup({ onResolve }) {
    onResolve({ filter: /^\./ }, ({ kind, importer, path }) => {
      const loadsCommand = kind === "dynamic-import" && ["table.ts", "main.ts"].includes(basename(importer));
      return loadsCommand && !LISTING_COMMANDS.includes(basename(path, ".ts"))
        ? { external: true }
        : undefined;
    });
  },
};

/** blessed's terminfo reader, log and drawing tables would take most of its time to load, and we use none. */
const UNUSED_BY_BLESSED = /(^|\/)(tput|log|colors|unicode|gpmclient|scrollablebox|assert|child_process)$/;
const trimmedBlessed = {
  name: "trimmed-blessed",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: UNUSED_BY_BLESSED }, ({ importer }) =>
      importer.includes("/blessed/lib/") ? { path: "nothing", namespace: "unused" } : undefined,
    );
    onLoad({ filter: /^/, namespace: "unused" }, () => ({ contents: "module.exports = {};" }));
  },
};

/** The first screen or a listing needs these, so they go in the bundle, where V8's saved code covers them. */
const BUNDLED = ["blessed", "get-east-asian-width"];

const options = {
  absWorkingDir: root,
  outdir: "dist",
  bundle: true,
  // The other dependencies load on first use.
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter(
    (name) => !BUNDLED.includes(name),
  ),
  plugins: [trimmedBlessed],
  // V8 reads less, and a crash's stack still has its names.
  minifyWhitespace: true,
  lineLimit: 500,
  platform: "node",
  target: "node20.19",
  // CommonJS, with import() turned into require(): Node's ES module loader is slow to start.
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.dirname": "__dirname" },
  logLevel: "warning",
};

rmSync(join(root, "dist"), { recursive: true, force: true });
await build({
  ...options,
  entryPoints: {
    tmh: "src/cli/main.ts",
    worker: "src/cli/worker.ts",
    "picture-decoder": "src/picture/main.ts",
    reference: "src/cli/reference/write.ts",
  },
});
await build({ ...options, entryPoints: { listing: "src/cli/main.ts" }, plugins: [listingOnly] });

// As bin/bundle.js takes it: one function, and in ASCII, which is the quickest to read. Only patterns are not yet.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
for (const name of ["tmh.js", "listing.js"]) {
  const bundlePath = join(root, "dist", name);
  const ascii = readFileSync(bundlePath, "utf8").replace(/[^\0-\x7f]/g, escaped);
  writeFileSync(bundlePath, `(function (require, __dirname) {${ascii}\n})`);
}

for (const words of WARM_UP_RUNS) {
  execFileSync(process.execPath, [join(root, "scripts", "warm-up.cjs"), ...words], {
    stdio: ["ignore", "ignore", "inherit"],
  });
}
await require("../dist/reference.js").writeReference(process.argv.includes("--docs"));
rmSync(join(root, "dist", "reference.js"));
