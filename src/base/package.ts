import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

function findRoot(directory: string): string {
  const isRoot = existsSync(join(directory, "package.json")) || dirname(directory) === directory;
  return isRoot ? directory : findRoot(dirname(directory));
}

/** Where etc/ and formats/ are, whether this runs from the source or from the bundle. */
export const packageRoot: string = findRoot(import.meta.dirname);

export function packageVersion(): string {
  return JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).version;
}

const requireDependency = createRequire(join(packageRoot, "package.json"));

/** A dependency that loads on first use, for code that cannot `await import()`. */
export function onDemand<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= requireDependency(name) as Module;
    return loaded;
  };
}

/** False for an optional dependency that is not installed, or has no binary for this system. */
export function canLoad(load: () => unknown): boolean {
  try {
    load();
    return true;
  } catch {
    return false;
  }
}
