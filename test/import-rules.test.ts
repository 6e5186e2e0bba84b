import { expect, it } from "vitest";
import { importProblems, importsUnder, layersIn } from "../scripts/import-rules.mjs";
import { Home } from "./support/home.ts";

const LAYERS = layersIn("| Folder | Holds |\n| --- | --- |\n| `base` | |\n| `commands` | |\n| `ui` | |\n");

function problemsIn(files: Record<string, string>) {
  const home = new Home();
  for (const [name, text] of Object.entries(files)) home.write(`src/${name}`, text);
  return importProblems(LAYERS, importsUnder(home.path("src")));
}

it("allows imports from earlier layers, and a pair that name each other", () => {
  const files = {
    "base/a.ts": 'import type { B } from "./b.ts";',
    "base/b.ts": 'import { a } from "./a.ts";',
    "ui/c.ts": 'import { a } from "../base/a.ts"; import { d } from "../commands/core/d.ts";',
  };
  expect(problemsIn(files)).toEqual([]);
});

it.each([
  [{ "base/a.ts": 'await import("../ui/b.ts");' }, "base/a.ts imports ui/b.ts, which is in a later layer"],
  [{ "ui/a.ts": 'import { b } from "../commands/filing/b.ts";' }, "may take only the table"],
  [{ "other/a.ts": "" }, "other/a.ts is in no layer"],
  [
    {
      "base/a.ts": 'import type { B } from "./b.ts";',
      "base/b.ts": 'export { c } from "./c.ts";',
      "base/c.ts": 'await import("./a.ts");',
    },
    "circle: base/a.ts, base/b.ts, base/c.ts",
  ],
])("refuses %j", (files, problem) => {
  expect(problemsIn(files)).toEqual([expect.stringContaining(problem)]);
});
