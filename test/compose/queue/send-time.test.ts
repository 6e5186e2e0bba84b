import fc from "fast-check";
import { expect, it } from "vitest";
import { UserError } from "../../../src/base/errors.ts";
import { describeTime, parseSendTime } from "../../../src/compose/queue/send-time.ts";

/** A Wednesday. */
const NOW = new Date(2030, 0, 30, 14, 30);
const described = (text: string) => describeTime(parseSendTime(text, NOW), NOW);

it.each([
  ["15:00", "15:00"],
  ["9:00", "Thu 31 Jan 9:00"],
  ["14:30", "Thu 31 Jan 14:30"],
  ["5pm", "17:00"],
  ["12am", "Thu 31 Jan 0:00"],
  ["today 5:05 PM", "17:05"],
  ["tomorrow", "Thu 31 Jan 9:00"],
  ["Tomorrow  at 16:00", "Thu 31 Jan 16:00"],
  ["monday", "Mon 4 Feb 9:00"],
  ["wed 18:00", "Wed 6 Feb 18:00"],
  ["2030-03-01 7:15", "Fri 1 Mar 7:15"],
  ["90s", "14:31"],
  ["2h", "16:30"],
  ["in 1h30m", "16:00"],
  ["2d", "Fri 1 Feb 14:30"],
])("reads %s", (text, expected) => {
  expect(described(text)).toBe(expected);
});

it.each([
  ...["", "9", "24:00", "9:60", "13pm", "soon", "mo", "2030-02-30", "-2h", "2h later"].map((text) => [
    text,
    /no time/,
  ]),
  ["today 9:00", /has passed/],
  ["2029-12-31", /has passed/],
  ["400d", /more than a year/],
])("refuses %j", (text, message) => {
  expect(() => parseSendTime(text, NOW)).toThrow(message);
});

it("gives a time that is not past, or an error for the user", () => {
  const pieces = fc.constantFrom(..."0 1 9 12 2030 -01 : :30 am pm s h d . mon today in at".split(" "), " ");
  const property = fc.property(fc.array(pieces, { maxLength: 5 }), (parts) => {
    try {
      return parseSendTime(parts.join(""), NOW) >= NOW.getTime();
    } catch (error) {
      return error instanceof UserError;
    }
  });
  fc.assert(property, { seed: 27, numRuns: 2000 });
});
