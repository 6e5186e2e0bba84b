import koffi from "koffi";
import { describe, expect, it } from "vitest";
import { codePointWidth, fitToWidth, textWidth } from "../../src/text/width.ts";

const { glibcVersionRuntime } = (process.report.getReport() as { header: Record<string, string> }).header;
const LC_CTYPE = 0;

describe("display width", () => {
  it.each([
    ["plain", 5],
    ["日本", 4],
    ["😀✅", 4],
    ["e\u0301\u200b", 1],
    ["\u1112\u1161\u11ab", 2],
    ["\u00ad\u0600\u2630", 3],
    ["\u3248", 2],
  ])("of %j is %i", (text, width) => expect(textWidth(text)).toBe(width));

  it("never splits a wide character, nor parts a mark from its letter", () => {
    expect(fitToWidth("日本語", 5)).toBe("日本 ");
    expect(fitToWidth("ae\u0301x", 2)).toBe("ae\u0301");
  });

  // Each release of glibc follows its own version of Unicode.
  it.runIf(glibcVersionRuntime === "2.36")("is glibc's for every character that glibc knows", () => {
    const libc = koffi.load("libc.so.6");
    expect(libc.func("const char *setlocale(int, const char *)")(LC_CTYPE, "C.UTF-8")).toBe("C.UTF-8");
    const wcwidth = libc.func("int wcwidth(int)");
    const differing: string[] = [];
    for (let codePoint = 0x20; codePoint < 0xf0000; codePoint++) {
      const width = wcwidth(codePoint);
      if (width >= 0 && width !== codePointWidth(codePoint)) differing.push(codePoint.toString(16));
    }
    expect(differing).toEqual([]);
  });
});
