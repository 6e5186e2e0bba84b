// Bundles src/ into one file. Dependencies stay outside it and load on first use.
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");

await build({
  absWorkingDir: root,
  entryPoints: { tmh: "src/cli/main.ts", "search-worker": "src/search/search-worker.ts" },
  outdir: "dist",
  bundle: true,
  packages: "external",
  platform: "node",
  target: "node20.19",
  // CommonJS, with import() turned into require(): Node's ES module loader is slow to start.
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.dirname": "__dirname" },
  logLevel: "warning",
});
