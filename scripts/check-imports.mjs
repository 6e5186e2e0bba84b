// Part of `npm run lint`: fails if an import goes against the order of the layers, or round in a circle,
// or if the architecture page names a file that is gone.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { importProblems, importsUnder, layersIn, stalePaths } from "./import-rules.mjs";

const root = join(import.meta.dirname, "..");
const source = join(root, "src");
const architecture = readFileSync(join(root, "docs", "architecture.md"), "utf8");
const layers = layersIn(architecture);
const problems = [
  ...importProblems(layers, importsUnder(source)),
  ...stalePaths(architecture, layers, source),
];
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
