import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dateText, greenwichDate } from "../../src/header/date.ts";
import { parseDate } from "../../src/header/date-parser.ts";

const read = (text: string) => {
  const date = parseDate(text);
  return date && dateText(date);
};

describe("dates", () => {
  it.each([
    ["Mon, 2 Mar 2020 14:10:05 +0130", "Mon, 02 Mar 2020 14:10:05 +0130"],
    ["2 Mar 99 4:10 PDT", "02 Mar 1999 04:10:00 -0700"],
    ["2 Mar 102 4:10 (EST)", "02 Mar 2002 04:10:00 -0500"],
    ["Mon Mar  2 14:10:05 2020", "Mon, 02 Mar 2020 14:10:05"],
    ["3/2/20", "02 Mar 2020 00:00:00"],
  ])("reads %s", (text, expected) => expect(read(text)).toBe(expected));

  it.each([
    ["Mon Mar  2 14:10:05 EST 2020", "Mon, 02 Mar 2020 14:10:05 -0500"],
    ["March 2, 2020 2:10 PM", "02 Mar 2020 14:10:00"],
    ["2 Mar 2020 12:10 am", "02 Mar 2020 00:10:00"],
    ["2020-03-02T14:10:05-0500", "02 Mar 2020 14:10:05 -0500"],
    ["2020-03-02T14:10:05.250+05:30", "02 Mar 2020 14:10:05 +0530"],
    ["2020/03/02 14:10", "02 Mar 2020 14:10:00"],
    ["31 Mar 83 0123 PST", "31 Mar 1983 01:23:00 -0800"],
    ["20 Jul 1969 20:17 GMT", "20 Jul 1969 20:17:00 +0000"],
    ["MON, 2 MAR 2020 14:10:05 Est", "Mon, 02 Mar 2020 14:10:05 -0500"],
    ["Mon, 2 Mar\r\n 2020\n\t14:10:05 +0030", "Mon, 02 Mar 2020 14:10:05 +0030"],
  ])("reads %j, which nmh gets wrong", (text, expected) => expect(read(text)).toBe(expected));

  it.each(["", "soon", "2 Mar", "14:10", "32 Mar 2020 14:10", "13/13/20"])("finds no date in %j", (text) => {
    expect(parseDate(text)).toBeUndefined();
  });

  it("reads back what it writes", () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2 ** 31 - 1 }), (clock) => {
        expect(parseDate(dateText(greenwichDate(clock * 3)))?.clock).toBe(clock * 3);
      }),
    );
  });

  it("gives a whole number of seconds, or nothing, for any text", () => {
    const piece = fc.constantFrom(
      ..."Mon Mar 2 31 99 2020 0000 14:10 99:99 / - + , ( EST pm T".split(" "),
      " ",
      " ",
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 14 }), (pieces) => {
        expect(Number.isInteger(parseDate(pieces.join(""))?.clock ?? 0)).toBe(true);
      }),
      { numRuns: 2000 },
    );
  });
});
