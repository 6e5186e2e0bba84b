import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Database } from "../../../src/search/index/database.ts";
import { highlighter } from "../../../src/search/index/highlight.ts";
import { parseQuery } from "../../../src/search/index/query.ts";
import { foldBeyondAscii, wordSpans, wordsOf } from "../../../src/search/index/words.ts";
import { Home } from "../../support/home.ts";

const PIECES = [..."aZ9 -_'.éÉßİıñøŁΣςйЁ東京のがｶ서울ไท่दिשָׁﬁＡ™²🎉，\u00ad\u200d\u0301\u00a0\n"];
const mixedText = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 30 });
const anyText = fc.oneof(mixedText, fc.string({ unit: "binary" }), fc.string({ unit: "grapheme" }));

describe("words", () => {
  test.each([
    ["Dvořák DVORAK Dvor\u030ca\u0301k", "dvorak dvorak dvorak"],
    ["Straße STRASSE Łódź Søren Œuvre İstanbul ısı", "strasse strasse lodz soren oeuvre istanbul isi"],
    ["ΟΔΟΣ οδός Ёлка", "οδοσ οδοσ елка"],
    ["ﬁnal Ｆｕｌｌ１２ co\u00adoperate Acme™", "final full12 cooperate acme"],
    ["don’t don't ana@example.org snake_case", "don t don t ana example org snake case"],
    ["iPhone手机，東京タワー", "iphone 手 机 東 京 タ ワ ー"],
    ["ｶﾞ か\u3099 か", "ガ が か"],
    ["서울에서 हिन्दी שָׁלוֹם", "서 울 에 서 हिन्दी שלום"],
    ["party🎉time", "party 🎉 time"],
  ])("%s", (text, words) => {
    expect(wordsOf(text).join(" ")).toBe(words);
  });

  test("folded words fold to themselves", () => {
    fc.assert(
      fc.property(mixedText, (text) => {
        expect(wordsOf(wordsOf(text).join(" "))).toEqual(wordsOf(text));
      }),
      { numRuns: 1000 },
    );
  });

  test("how Unicode composes a text makes no difference", () => {
    fc.assert(
      fc.property(mixedText, (text) => {
        expect(wordsOf(text.normalize("NFD"))).toEqual(wordsOf(text.normalize("NFC")));
      }),
      { numRuns: 1000 },
    );
  });

  test("highlighting sees the words that are searched", () => {
    fc.assert(
      fc.property(mixedText, (text) => {
        expect(wordSpans(text).map(({ word }) => word)).toEqual(wordsOf(text));
      }),
      { numRuns: 1000 },
    );
  });

  test("SQLite cuts a folded text into the same words", () => {
    const database = new Database(new Home().path("words.sqlite"));
    database.execute(`PRAGMA synchronous = OFF; CREATE VIRTUAL TABLE t USING fts5 (x, tokenize = ascii);
      CREATE VIRTUAL TABLE v USING fts5vocab (t, instance)`);
    fc.assert(
      fc.property(anyText, (text) => {
        database.run("REPLACE INTO t (rowid, x) VALUES (1, ?)", foldBeyondAscii(text));
        expect(database.select("SELECT json_quote(term) AS row FROM v ORDER BY offset")).toEqual(
          wordsOf(text),
        );
      }),
      { numRuns: 500 },
    );
  });

  test("a pile of marks, or a very long run, is no trouble", () => {
    expect(wordsOf(`a${"\u0316\u0301".repeat(250_000)} b`)).toEqual(["a", "b"]);
    expect(wordsOf(`${"я".repeat(6_000_000)}${"—".repeat(6_000_000)}b`)).toHaveLength(2);
  });
});

describe("highlighting", () => {
  test.each([
    ["dvorak", "Mr DVOŘÁK's", "Mr [DVOŘÁK]'s"],
    ["cat", "cat catalog", "[cat] catalog"],
    ["cat*", "cat catalog bobcat", "[cat] [catalog] bobcat"],
    ['"red kite" kite', "red, red  kite, kite", "red, [red  kite], [kite]"],
    ["東京", "私は東京都に", "私は[東京]都に"],
    ["a or b not c is:d", "a b c d", "[a] [b] c d"],
  ])("%s in %s", (words, line, marked) => {
    const ranges = highlighter(parseQuery(words))(line);
    const mark = (text, [start, end]) =>
      `${text.slice(0, start)}[${text.slice(start, end)}]${text.slice(end)}`;
    expect(ranges.reduceRight(mark, line)).toBe(marked);
  });
});
