import fc from "fast-check";
import { expect, it } from "vitest";
import { Region } from "../../../src/mime/region.ts";
import { parseExpression } from "../../../src/search/pick/expression.ts";
import { matches } from "../../../src/search/pick/matching.ts";
import { mail } from "../../support/home.ts";

it("rules no message out by its bytes that decoding would have matched", () => {
  const gap = fc.constantFrom(
    "",
    "<b>",
    "</font><i x=1>",
    "<!-- > -->",
    "<style>p>a</style>",
    "<br>",
    " \n",
    "=\n",
    "é",
    "&nbsp;",
  );
  const letter = (plain: string) => {
    const code = plain.charCodeAt(0);
    return fc.constantFrom(
      plain,
      plain,
      plain.toUpperCase(),
      `&#${code};`,
      `&#x${code.toString(16)};`,
      `=${code.toString(16)}`,
    );
  };
  const body = fc
    .tuple(letter("k"), gap, letter("e"), gap, letter("y"))
    .map((pieces) => `<p>${pieces.join("")}</p>\n`);
  const fields = fc.record({
    "Content-Type": fc.constantFrom(
      "text/html",
      "text/plain",
      "text/plain; format=flowed; delsp=yes",
      "text/html; name*=''%6Bey",
    ),
    "Content-Transfer-Encoding": fc.constantFrom("8bit", "8bit", "quoted-printable"),
    Subject: fc.constantFrom("Plain", "Plain", "=?utf-8?b?a2V5?=", "=?utf-8?q?other?="),
  });
  const quick = parseExpression([{ name: "search", value: "key" }]);
  const outcomes = new Set();
  fc.assert(
    fc.property(fields, body, (header, text) => {
      const message = Region.holding("sample", Buffer.from(mail(header, text)));
      const expected = matches({ ...quick, inMarkup: undefined }, message);
      outcomes.add(expected);
      expect(matches(quick, message)).toBe(expected);
    }),
    { numRuns: 3000 },
  );
  expect(outcomes.size).toBe(2);
});
