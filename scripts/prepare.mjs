// Builds, after installing whatever the build needs. `npm start`, `npm test` and npm's own installs run this.
import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import "../bin/node-version.js";

const root = join(import.meta.dirname, "..");
const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: gitUrl } = process.env;

/**
 * For `npm install -g GIT-URL`, npm links its temporary clone into place, unpacks through the link, and then
 * deletes the clone. A real directory survives. package.json bundles one small dependency for the same reason:
 * npm then unpacks this package before its dependencies, and not at the same time.
 */
function replaceLinkToClone() {
  const installed = join(prefix, "lib", "node_modules", "tmh");
  const isLink = lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(installed) !== realpathSync(root)) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

if (gitUrl && prefix) replaceLinkToClone();

if (!existsSync(join(root, "node_modules", "esbuild"))) {
  // The native libraries come prebuilt, so no install script has to run.
  execFileSync("npm", ["ci", "--include=dev", "--ignore-scripts", "--global=false"], {
    cwd: root,
    stdio: "inherit",
  });
}
await import("./build.mjs");
