// What the files of src/ may import. The order of the layers is that of the table in docs/architecture.md.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const RELATIVE_IMPORT = /(?:from |import\(\s*|import )"(\.[^"]+)"/g;
const OPEN_TO_THE_READER = /^commands\/(table\.ts$|prompt\/|core\/)/;
/** Two files that name each other are usually one thing, such as a class and its helper. */
const LARGEST_CIRCLE = 2;

/** The folders that the table under "Layers" lists, lowest first. */
export function layersIn(architecture) {
  const [table] = /^\| Folder \|.*(\n\|.*)+/m.exec(architecture);
  return [...table.matchAll(/^\| `(\w+)` \|/gm)].map(([, name]) => name);
}

/** What each file under `directory` imports, types included, by paths from there. */
export function importsUnder(directory) {
  const imports = new Map();
  for (const file of readdirSync(directory, { recursive: true })) {
    if (!file.endsWith(".ts")) continue;
    const matches = [...readFileSync(join(directory, file), "utf8").matchAll(RELATIVE_IMPORT)];
    imports.set(file, new Set(matches.map(([, path]) => join(dirname(file), path))));
  }
  return imports;
}

function reachableFrom(file, imports) {
  const reached = new Set(imports.get(file));
  for (const next of reached) {
    for (const further of imports.get(next) ?? []) reached.add(further);
  }
  return reached;
}

function circlesIn(imports) {
  const reach = new Map([...imports.keys()].map((file) => [file, reachableFrom(file, imports)]));
  const circles = new Set();
  for (const [file, reached] of reach) {
    const circle = [...reached].filter((other) => reach.get(other)?.has(file));
    if (circle.length > LARGEST_CIRCLE) circles.add(circle.sort().join(", "));
  }
  return [...circles];
}

/** A sentence for each broken rule. */
export function importProblems(layers, imports) {
  const rankOf = (file) => layers.indexOf(file.split("/")[0]);
  const problems = [];
  for (const [file, targets] of imports) {
    if (rankOf(file) < 0) problems.push(`${file} is in no layer`);
    for (const target of targets) {
      const isCommandInReader = file.startsWith("ui/") && target.startsWith("commands/");
      if (rankOf(target) > rankOf(file)) {
        problems.push(`${file} imports ${target}, which is in a later layer`);
      } else if (isCommandInReader && !OPEN_TO_THE_READER.test(target)) {
        problems.push(`${file} imports ${target}, but may take only the table, prompt/ and core/`);
      }
    }
  }
  return [...problems, ...circlesIn(imports).map((files) => `these import each other in a circle: ${files}`)];
}

/** A sentence for each source path that the architecture page names and that does not exist. */
export function stalePaths(architecture, layers, source) {
  const paths = [...architecture.matchAll(/`((\w+)\/[\w/.-]*)`/g)].filter(([, , top]) =>
    layers.includes(top),
  );
  return paths
    .filter(([, path]) => !existsSync(join(source, path)))
    .map(([, path]) => `docs/architecture.md names ${path}, which does not exist`);
}
