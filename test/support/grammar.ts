// The command tables and switch grammars of a source tree, with that tree's own rules for abbreviations.
import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { buildSync } from "esbuild";

/** Found by their text, since their files differ between releases. Some are not exported. */
const DECLARATIONS = [
  "commandTable",
  "readerTable",
  "commandNamed",
  "spellingsOf",
  "switchesMatching",
  "ACCOUNT_SWITCHES",
  "IDENTITY_SWITCHES",
];

/** `root` must be a copy, because its sources are changed to export what is needed. */
export function loadGrammar(root: string) {
  const entry: string[] = [];
  for (const file of readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })) {
    if (!file.endsWith(".ts")) continue;
    const path = join(root, "src", file);
    const source = readFileSync(path, "utf8");
    for (const name of DECLARATIONS) {
      if (!new RegExp(`^(export )?(const|(async )?function) ${name}\\b`, "m").test(source)) continue;
      appendFileSync(path, `export { ${name} as found_${name} };\n`);
      entry.push(`export { found_${name} as ${name} } from ${JSON.stringify(path)};`);
    }
  }
  const outfile = join(root, "dist", "grammar.cjs");
  buildSync({
    stdin: { contents: entry.join("\n"), resolveDir: root },
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    supported: { "dynamic-import": false },
    define: { "import.meta.dirname": "__dirname" },
  });
  return createRequire(import.meta.url)(outfile);
}

export function prefixesOf(words: string[]): string[] {
  return [...new Set(words.flatMap((word) => [...word].map((_, index) => word.slice(0, index + 1))))];
}
