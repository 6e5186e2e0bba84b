import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compileFormat, MAX_NESTING } from "../../src/format/compile.ts";
import { FormatError } from "../../src/format/error.ts";
import { run } from "./run.ts";

function errorOf(source: string) {
  try {
    compileFormat(source, "my.form");
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
  return undefined;
}

describe("a mistake in a format", () => {
  it("names the file, line and column, with a caret and a suggestion", () => {
    expect(errorOf("%4(msg)\\\n日\\t%(frendly{from})\n")?.message).toBe(
      'my.form:2:6: unknown function "frendly"; did you mean "friendly"?\n  日\\t%(frendly{from})\n        ^',
    );
  });

  it.each([
    ["%(MSG)", 1, 3, 'did you mean "msg"?'],
    ["%(zzzzzzz)", 1, 3, 'unknown function "zzzzzzz"'],
    ["a\n %<{x}b", 2, 2, 'has no "%>"'],
    ["a%>", 1, 2, 'has no "%<"'],
    ["%<{a}%|%|%>", 1, 8, "must be the last"],
    ["%<x%>", 1, 3, "expected a condition"],
    ["100%", 1, 5, 'write "%%"'],
    ["%{from %{to}", 1, 2, 'has no "}"'],
    ["%(msg{a})", 1, 6, "takes no argument"],
    ["%(mon)", 1, 6, "needs a component"],
    ["%(void x)", 1, 8, "expected"],
    ["%(eq 3x)", 1, 7, 'expected ")"'],
    ["%(mon{a})%(addr{A})", 1, 16, "both date and address"],
    ["%(fgcolor gren)", 1, 11, 'did you mean "green"?'],
    ["%(fgcolor 256)", 1, 11, "end at 255"],
    ["%999999999(msg)", 1, 2, "at most"],
    ["\\n\\n\\\n\\\n%x", 3, 2, "expected"],
  ])("%j is at %i:%i", (source, line, column, cause) => {
    expect(errorOf(source)).toMatchObject({ line, column, cause: expect.stringContaining(cause) });
  });

  it("is found for nesting past the limit, however deep", () => {
    const nested = (depth: number) => `%${"(void".repeat(depth)}${")".repeat(depth)}`;
    expect(errorOf(nested(MAX_NESTING))).toBeUndefined();
    expect(errorOf(nested(MAX_NESTING + 1))?.cause).toContain("nested more than");
    expect(errorOf("%<{a}".repeat(100_000))?.cause).toContain("nested more than");
  });

  it("is located inside the source, for any string that does not compile", () => {
    const pieces = [
      "%",
      "%<",
      "%?",
      "%|",
      "%>",
      "%;",
      "(",
      ")",
      "{",
      "}",
      "\\",
      "\n",
      " ",
      "-0",
      "void",
      "lit",
      "mon",
    ];
    const source = fc.string({
      unit: fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: "binary", maxLength: 1 })),
    });
    const property = fc.property(source, (text) => {
      const error = errorOf(text);
      if (!error) return;
      const line = text.split("\n")[error.line - 1];
      expect(error.column).toBeLessThanOrEqual([...line].length + 1);
      expect(error.message).not.toMatch(/[\0-\t\v-\x1f]/);
    });
    fc.assert(property, { numRuns: 3000 });
  });
});

describe("the syntax", () => {
  it.each([
    ["a\\tb\\\\\\q%%\\\nc", "a\tb\\q%c"],
    ["a%; note \\\nstill the note\nb", "ab"],
    ["%<{no}1%?{also}2%?{yes}3%|4%>", "3"],
    ["%<{yes}%<{no}a%|b%>c%>d", "bcd"],
    ["%(putstr %<{no}%|%(lit inner)%>)", "inner"],
    ["%{YES}", "y"],
    ["%(putlit(lit   a ))", "  a "],
  ])("%j gives %j", (source, output) => {
    expect(run(source, { yes: "y" })).toBe(output);
  });
});
