import fc from "fast-check";
import { expect, it } from "vitest";
import { parseSgr } from "../../src/ui/sgr.ts";
import { fitLine, lineText, lineWidth } from "../../src/ui/styled-line.ts";

it.each([
  ["1;4", { bold: true, underline: true }],
  ["01;031", { bold: true, foreground: 1 }],
  ["92;104", { foreground: 10, background: 12 }],
  ["38;5;208;1", { foreground: 208, bold: true }],
  ["38:5:208", { foreground: 208 }],
  ["48;2;1;2;3", { background: [1, 2, 3] }],
  ["38:2::1:2:3", { foreground: [1, 2, 3] }],
  ["4:3", { underline: true }],
  ["1;0;3", { italic: true }],
])("reads SGR %s", (parameters, style) => {
  expect(parseSgr(`\x1b[${parameters}mx`)).toEqual([{ text: "x", style }]);
});

it("drops every other control, and fits any row to its width", () => {
  const piece = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("\x1b", "\x1b[", "\x1b]0;", "\x1b(B", "m", "田", "\t"),
  );
  fc.assert(
    fc.property(fc.array(piece), fc.nat(40), (pieces, width) => {
      const line = parseSgr(pieces.join(""));
      expect(lineText(line)).not.toMatch(/[\x00-\x1f\x7f-\x9f]/);
      expect(lineWidth(fitLine(line, width))).toBe(width);
    }),
  );
});
