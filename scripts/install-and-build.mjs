// Lets `npm start` and `npm test` work on a fresh clone.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");

if (existsSync(join(root, "node_modules", "vitest"))) {
  await import("./build.mjs");
} else {
  // The package's `prepare` script builds.
  execFileSync("npm", ["ci", "--include=dev"], { cwd: root, stdio: "inherit" });
}
