import fc from "fast-check";
import { expect, it } from "vitest";
import { textWidth } from "../../src/text/width.ts";
import { wrapLine } from "../../src/text/wrap.ts";

it.each([
  ["", 10, [""]],
  ["one two three", 7, ["one two", "three"]],
  ["abcdefghij k", 4, ["abcd", "efgh", "ij k"]],
  ["> > one two three", 12, ["> > one two", "> > three"]],
  ["  - one two three", 12, ["  - one two", "    three"]],
  ["> 10. one two three", 14, ["> 10. one two", ">     three"]],
  ["a\tb", 20, ["a       b"]],
  ["日\tb", 20, ["日      b"]],
  ["日本語。日本", 6, ["日本", "語。日", "本"]],
  ["e\u0301e\u0301e\u0301", 2, ["e\u0301e\u0301", "e\u0301"]],
  [">>>>>>>> a b", 10, [">>>>>>>> a", "b"]],
])("wraps %j at %i", (line, columns, rows) => {
  expect(wrapLine(line, columns)).toEqual(rows);
});

it("keeps within the width and loses no letter", () => {
  const unit = fc.constantFrom("a", "word", " ", "\t", "> ", "- ", "日", "😀", "e\u0301");
  const letters = (text: string) => text.replace(/[\s>]/g, "");
  fc.assert(
    fc.property(
      fc.string({ unit, maxLength: 60, size: "max" }),
      fc.integer({ min: 4, max: 40 }),
      (line, columns) => {
        const rows = wrapLine(line, columns);
        expect(Math.max(...rows.map(textWidth))).toBeLessThanOrEqual(columns);
        expect(letters(rows.join(""))).toBe(letters(line));
      },
    ),
    { numRuns: 500 },
  );
});
