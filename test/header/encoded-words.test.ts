import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeEncodedWords } from "../../src/header/encoded-words.ts";

describe("encoded words", () => {
  it.each([
    ["=?utf-8?q?a_b?= =?UTF-8?Q?c?= d", "a bc d"],
    ["x=?utf-8*en?b?YWJj?=y", "xabcy"],
    ["=?utf-8?q?a?=\r\n\t=?iso-8859-1?q?=e9?=\n z", "aé\n z"],
    ["=?utf-8?q?why??=", "why?"],
    ["=?utf-8?q?a=ZZ=00b?=", "aZZb"],
    ["=?koi8-r?b?8NLJ18XU?=", "Привет"],
    ["=?iso-8859-1?q?=80?=", "€"],
    ["=?nonesuch?q?caf=C3=A9?=", "café"],
    ["=?utf-8?q?café?=", "café"],
    ["=?utf-8?q?日本?=", "日本"],
    ["=?utf-8?b?YQ==Yg==?=", "ab"],
    ["=?utf-16?b?//5hAA==?= =?utf-16?b?//5iAA==?=", "ab"],
  ])("decodes %j", (text, expected) => expect(decodeEncodedWords(text)).toBe(expected));

  it.each(["=?utf-8?q?a b?=", "=?utf-8?x?a?=", "=?utf-8?q?a", "a =? b"])("leaves %j alone", (text) => {
    expect(decodeEncodedWords(text)).toBe(text);
  });

  it("gives back any text, wherever its bytes were split between words", () => {
    const text = fc.string({ unit: fc.constantFrom("a", " ", "_", "?", "=", "é", "日", "😀") });
    fc.assert(
      fc.property(text, fc.nat(30), (original, cut) => {
        const bytes = Buffer.from(original);
        const first = bytes.subarray(0, cut).toString("base64");
        const second = bytes.subarray(cut).toString("hex").replace(/../g, "=$&");
        expect(decodeEncodedWords(`=?utf-8?B?${first}?=\n =?UTF-8?q?${second}?=`)).toBe(original);
      }),
    );
  });

  it("gets through a megabyte of words that never end", () => {
    for (const opening of ["x=?a?q?x", "=?", "=?a*"]) {
      const text = opening.repeat(150_000);
      expect(decodeEncodedWords(text)).toHaveLength(text.length);
    }
  });
});
