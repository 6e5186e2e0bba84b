import fc from "fast-check";
import { expect, it } from "vitest";
import { MONTHS, WEEKDAYS } from "../../src/header/date.ts";
import { Home } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

const FUNCTIONS =
  "sec min hour wday day weekday sday mday yday mon month lmonth year zone tzone szone dst clock tws pretty nodate";
const EVERYTHING = FUNCTIONS.replace(/\w+/g, "%($&{text})");

const number = (min: number, max: number) => fc.integer({ min, max });
const padded = (min: number, max: number) => number(min, max).map((value) => String(value).padStart(2, "0"));
const spelled = (names: string[]) =>
  fc.constantFrom(...names.flatMap((name) => [name, name.slice(0, 3), name.slice(0, 3).toLowerCase()]));
const joined = (...parts: (string | fc.Arbitrary<unknown>)[]) =>
  fc
    .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
    .map((all) => all.join(""));

const gap = fc.constantFrom(" ", " ", "  ", "\t");
const weekday = joined(spelled(WEEKDAYS), fc.constantFrom("", ","), gap);
const month = spelled(MONTHS);
const day = fc.oneof(number(1, 31), padded(1, 31));
const year = fc.oneof(number(1970, 2037), padded(0, 37), number(70, 137));
const time = joined(
  fc.oneof(number(0, 23), padded(0, 23)),
  ":",
  padded(0, 59),
  fc.oneof(joined(""), joined(":", padded(0, 60))),
);
const NAMED =
  "UT UTC GMT gmt EST EDT CST CDT MST MDT PST PDT pdt AST ADT NST HST HDT BST CEST JST Z A N GMT+1";
const zone = fc.oneof(
  joined(" ", fc.constantFrom("+", "-", "+-"), padded(1, 13), fc.constantFrom("00", "00", "30", "45")),
  joined(" ", fc.constantFrom(...NAMED.split(" "))),
  fc.constantFrom("", " +0000", " -0000", " -700", " +1", " 0100", " Eastern Daylight Time"),
);
const comment = fc.constantFrom("", "", " (PDT)", " (added by postmaster)");

const anyDate = fc.oneof(
  joined(
    fc.oneof(weekday, fc.constantFrom("", "(c) ", "Tues, ")),
    day,
    gap,
    month,
    gap,
    year,
    gap,
    time,
    zone,
    comment,
  ),
  joined(weekday, month, gap, day, gap, time, gap, year, zone),
  joined(weekday, month, gap, day, fc.constantFrom(" ", ", "), year, gap, time, zone),
  joined(month, gap, day, ", ", year, zone),
  joined(number(1, 12), "/", day, "/", year, fc.oneof(joined(""), joined(" ", time)), zone),
  joined(day, " ", month, " ", year),
  joined(weekday, time),
);

describeWith(["nmh"], "random dates, beside nmh", () => {
  const home = new Home();
  const dates = fc.sample(anyDate, Number(process.env.FUZZ_COUNT ?? 600));
  const format = `%{text}: ${EVERYTHING}%<(nodate{text})%|%(date2local{text}) ${EVERYTHING}%(date2gmt{text}) ${EVERYTHING}%>`;

  it.each(["UTC", "America/New_York", "Australia/Sydney", "Asia/Kolkata"])(
    "agrees on every function in %s",
    (TZ) => {
      const switches = ["-width", "900", "-format", format, ...dates];
      const theirs = home.nmh(["fmttest", "-raw", ...switches], { env: { TZ } }).out.split("\n");
      const ours = home.tmh(["dp", ...switches], { env: { TZ } }).out.split("\n");
      expect(theirs).toHaveLength(dates.length + 1);
      const differences = theirs
        .map((nmh, index) => ({ nmh, tmh: ours[index] }))
        .filter(({ nmh, tmh }) => nmh !== tmh);
      expect(differences.slice(0, 5)).toEqual([]);
    },
  );
});
