import { describe, expect, test } from "vitest";
import { parseQuery, queryOfArguments, withTrailingWildcard } from "../../../src/search/index/query.ts";

function termText(term) {
  if (term.kind === "phrase") {
    return `${term.fields.length === 1 ? `${term.fields}=` : ""}${term.words.join("_")}${term.isPrefix ? "*" : ""}`;
  }
  const value = term.pattern ?? term.name ?? (term.seconds && new Date(term.seconds * 1000).toISOString());
  return value ? `${term.kind}=${value}` : term.kind;
}

function parsed(text: string) {
  const clauseText = (clause) => clause.map((term) => (term.negated ? "!" : "") + termText(term)).join("|");
  return parseQuery(text).map(clauseText).join(" & ");
}

describe("the language", () => {
  test.each([
    ["Budget review", "budget & review"],
    ['"red kite" bud* "red ki"* “a b”', "red_kite & bud* & red_ki* & a_b"],
    ['"left open', "left_open"],
    ["a b or c OR not d e", "a & b|c|!d & e"],
    ["not not a NOT b", "a & !b"],
    ['or a "or" b not', "or & a & or & b & not"],
    ["a or", "a & or"],
    [
      'From:ana@example.org to:"Ravi M"* subject:x list:y',
      "from=ana_example_org & to=ravi_m* & subject=x & list=y",
    ],
    [
      'in:lists/* in:"Sent Items" is:flagged has:attachment',
      "folder=lists/* & folder=Sent Items & sequence=flagged & attachment",
    ],
    [
      're:hello has:wings from: "from:ana" http://a.b/c',
      "re_hello & has_wings & from & from_ana & http_a_b_c",
    ],
    ["(a) c++ -x a*b NEAR(a,b) ^y {z}", "a & c & x & a_b & near_a_b & y & z"],
    ['* "" - ( ) from:-', ""],
    ["before:2024 after:2024", "before=2024-01-01T00:00:00.000Z & after=2024-12-31T23:59:59.000Z"],
    ["before:2024/2 after:2024-02", "before=2024-02-01T00:00:00.000Z & after=2024-02-29T23:59:59.000Z"],
    [
      "before:2024-02-29 after:2024-12-31",
      "before=2024-02-29T00:00:00.000Z & after=2024-12-31T23:59:59.000Z",
    ],
    ['after:"3 Mar 2020 10:00 +0100"', "after=2020-03-03T09:00:00.000Z"],
  ])("%s", (text, expected) => {
    expect(parsed(text)).toBe(expected);
  });

  test.each(["before:soon", "after:2023-02-29", "after:2024-13", "before:2024-00"])(
    "%s is refused",
    (text) => {
      expect(() => parseQuery(text)).toThrow(`${text} is no date`);
    },
  );

  test("too many terms are refused", () => {
    expect(() => parseQuery("a ".repeat(201))).toThrow("at most 200 terms");
  });
});

test.each([
  ["budg", "budg*"],
  ["from:ana x.exa", "from:ana x.exa*"],
  ['"red kit', '"red kit*'],
  ["budget ", "budget"],
  ["bu", "bu"],
  ["is:unseen", "is:unseen"],
  ['"red kite"', '"red kite"'],
  ["a not", "a not"],
])("typing %j searches for %j", (typed, words) => {
  expect(withTrailingWildcard(typed)).toBe(words);
});

test.each([
  [["red kite", "blue"], '"red kite" blue'],
  [["subject:red kite"], 'subject:"red kite"'],
  [["from:Ana Lima", "x"], 'from:"Ana Lima" x'],
  [["in:Sent Items"], 'in:"Sent Items"'],
  [["from:ana budget"], "from:ana budget"],
  [["red or kite"], "red or kite"],
  [['"red kite" blue'], '"red kite" blue'],
])("the arguments %j mean %j", (words, text) => {
  expect(queryOfArguments(words)).toBe(text);
});
