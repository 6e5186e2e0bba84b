// Part of `npm run lint`: fails if an import goes against the order of the layers, or round in a circle.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { importProblems, importsUnder, layersIn } from "./import-rules.mjs";

const root = join(import.meta.dirname, "..");
const layers = layersIn(readFileSync(join(root, "docs", "architecture.md"), "utf8"));
const problems = importProblems(layers, importsUnder(join(root, "src")));
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
