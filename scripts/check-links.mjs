// Fails if a link between the pages of the manual leads to no file, or to no heading.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const root = join(import.meta.dirname, "..");
const manual = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
const pages = ["README.md", "test/nmh-differences.md", ...manual.map((name) => `docs/${name}`)];

function anchorsIn(path) {
  const headings = readFileSync(path, "utf8").match(/^#+ .*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/^#+ |[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

for (const page of pages) {
  const path = join(root, page);
  for (const [, file, anchor] of readFileSync(path, "utf8").matchAll(
    /\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g,
  )) {
    const target = file ? join(dirname(path), file) : path;
    if (existsSync(target) && (!anchor || anchorsIn(target).includes(anchor))) continue;
    console.error(`${page}: the link to ${file}${anchor ? `#${anchor}` : ""} leads nowhere`);
    process.exitCode = 1;
  }
}
