// Makes dist/: the bundle, V8's code for it, the man page and the shell completions.
import { rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");
const require = createRequire(import.meta.url);

rmSync(join(root, "dist"), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: {
    tmh: "src/cli/main.ts",
    "search-worker": "src/search/search-worker.ts",
    reference: "src/cli/reference/write.ts",
  },
  outdir: "dist",
  bundle: true,
  // Dependencies stay outside the bundle, and load on first use.
  packages: "external",
  platform: "node",
  target: "node20.19",
  // CommonJS, with import() turned into require(): Node's ES module loader is slow to start.
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.dirname": "__dirname" },
  logLevel: "warning",
});

require("../bin/bundle.js").saveCompiledCode();
await require("../dist/reference.js").writeReference(process.argv.includes("--docs"));
rmSync(join(root, "dist", "reference.js"));
