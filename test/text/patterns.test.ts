import fc from "fast-check";
import { expect, it } from "vitest";
import { escapeRegExp, matchesGlob } from "../../src/text/patterns.ts";

const textOf = (characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 6 });

it("matches a glob as its regular expression would", () => {
  const agrees = (glob, text, questionMark) => {
    const source = escapeRegExp(glob)
      .replaceAll("\\*", ".*")
      .replaceAll("\\?", questionMark ? "." : "\\?");
    expect(matchesGlob(glob, text, { questionMark })).toBe(new RegExp(`^${source}$`, "u").test(text));
  };
  fc.assert(fc.property(textOf("aa**?.😀"), textOf("aaa?.😀"), fc.boolean(), agrees), {
    seed: 1,
    numRuns: 5000,
  });
});
