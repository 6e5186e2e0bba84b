import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compilePattern, matchesLine } from "../../../src/search/pick/pattern.ts";

function matches(source: string, text: string) {
  const pattern = compilePattern(source);
  return pattern && matchesLine(pattern, text);
}

describe("pick's patterns", () => {
  it.each([
    ["über", "ÜBER", true],
    ["Über", "über", false],
    ["^.$", "😀\n", true],
    ["a[^x]b", "a\nb", false],
    ["a.*b", "a\nb", false],
    ["end$", "the end\r\n", true],
    ["^$", "a\r\nb\n", false],
    ["^$", "a\n\nb", true],
    ["(a|b)+", "(a|b)+", true],
    ["^a*b*$", "aab\r\n", true],
    ["a😀*b", "a😀😀b", true],
    ["[z-a]", "-", false],
  ])("%j in %j is %s", (pattern, text, expected) => expect(matches(pattern, text)).toBe(expected));

  it("matches as a regular expression of the same meaning does", () => {
    const item = fc.constantFrom("a", "b", "a*", "b*", ".", ".*", "[ab]", "[^a]*");
    const pattern = fc.tuple(
      fc.constantFrom("", "^"),
      fc.array(item, { maxLength: 6 }),
      fc.constantFrom("", "$"),
    );
    const lines = fc.array(fc.string({ unit: fc.constantFrom(..."abc"), maxLength: 6 }), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(pattern, lines, (parts, text) => {
        const source = parts.flat().join("");
        const expected = text.some((line) => new RegExp(source).test(line));
        expect(matches(source, `${text.join("\n")}\n`)).toBe(expected);
      }),
      { numRuns: 3000 },
    );
  });

  // With backtracking, each of these would outlast the test's time limit by hours.
  it.each(["a[^ ]*\\.pdf", "a*a*a*b$", "^.*a.*a.*pdf$", "a[ab]*a[ab]*c"])(
    "passes a 2 MB line for %s",
    (source) => {
      expect(matches(source, `${"a".repeat(2_000_000)} .pdf b c\n`)).toBe(false);
    },
  );

  it("compiles or refuses any text", () => {
    const character = fc.constantFrom(..."a[]^-\\*.$({/ßİ\uffff😀\ud800");
    fc.assert(
      fc.property(fc.string({ unit: character }), (pattern) => {
        expect(() => matches(pattern, pattern)).not.toThrow();
      }),
      { numRuns: 2000 },
    );
  });
});
