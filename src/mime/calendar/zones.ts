// Finds a time zone's UTC offset. A wall-clock time is in milliseconds as if its zone were UTC.
import ICAL from "ical.js";
import { DAY_MS } from "../../header/date.ts";
import { textIn } from "./parse.ts";

const MINUTE_MS = 60_000;

/** The zone with the longest history has about a hundred observances. */
const MAX_OBSERVANCES = 200;
/** Only the latest rules are expanded: normally just two, for standard and daylight time, are in force. */
const MAX_RULES_IN_FORCE = 6;
const MAX_RDATE_ONSETS = 500;
/** A rule is expanded over two years, with one onset expected in each. */
const MAX_ONSETS = 4;

/** The wall-clock time in a jCal value such as "2026-03-02T14:10:00". NaN if there is none. */
export function parseWallClock(value: unknown): number {
  const [, day, time = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d))?/.exec(String(value)) ?? [];
  return Date.parse(`${day}T${time}Z`);
}

function offsetMs(written: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)/.exec(written) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

/** The last onsets that a yearly rule gives up to the end of `year`. */
function rruleOnsets(observance: ICAL.Component, first: number, year: number): number[] {
  const rule = observance.getFirstPropertyValue("rrule");
  if (!(rule instanceof ICAL.Recur) || rule.freq !== "YEARLY" || Number.isNaN(first)) return [];
  const start = new Date(first);
  const firstYear = start.getUTCFullYear();
  const lastYear = Math.min(year, rule.until?.year ?? year, rule.count ? firstYear + rule.count - 1 : year);
  // UNTIL is in UTC, which differs from wall-clock time by less than a day.
  const until = Math.min(Date.UTC(lastYear + 1, 0, 1), parseWallClock(rule.until) + DAY_MS || Infinity);
  if (lastYear - 1 > firstYear) start.setUTCFullYear(lastYear - 1);
  const bounded = rule.clone();
  bounded.count = null;
  bounded.until = ICAL.Time.fromJSDate(new Date(until), true);
  const iterator = bounded.iterator(ICAL.Time.fromJSDate(start, true));
  const onsets: number[] = [];
  for (let next = iterator.next(); next && onsets.length < MAX_ONSETS; next = iterator.next())
    onsets.push(parseWallClock(next));
  return onsets;
}

function rdateOnsets(observance: ICAL.Component): number[] {
  const dates = observance.getAllProperties("rdate").flatMap((property) => property.toJSON().slice(3));
  return dates.slice(-MAX_RDATE_ONSETS).map(parseWallClock);
}

/**
 * The offset by the calendar's VTIMEZONE. ical.js's Timezone is not used: it loops for ever on a hostile
 * rule, expands Outlook's rules from 1601, reads only the first date of an RDATE, and treats times before the
 * first onset as UTC.
 */
function vtimezoneOffset(zone: string, wallClock: number, calendar: ICAL.Component): number | undefined {
  const definition = calendar
    .getAllSubcomponents("vtimezone")
    .find((candidate) => textIn(candidate, "tzid").toLowerCase() === zone.toLowerCase());
  const observances = (definition?.getAllSubcomponents() ?? [])
    .slice(0, MAX_OBSERVANCES)
    .map((observance) => ({ observance, first: parseWallClock(textIn(observance, "dtstart")) }))
    .sort((a, b) => a.first - b.first);
  const recurring = observances.filter(
    ({ observance, first }) => first <= wallClock && observance.hasProperty("rrule"),
  );
  const year = new Date(wallClock).getUTCFullYear();
  const begun = observances.map((entry) => {
    const { observance, first } = entry;
    const byRule = recurring.slice(-MAX_RULES_IN_FORCE).includes(entry)
      ? rruleOnsets(observance, first, year)
      : [];
    const onsets = [first, ...rdateOnsets(observance), ...byRule].filter((onset) => onset <= wallClock);
    return { observance, onset: Math.max(...onsets) };
  });
  const [current] = begun.filter(({ onset }) => onset > -Infinity).sort((a, b) => b.onset - a.onset);
  if (current) return offsetMs(textIn(current.observance, "tzoffsetto"));
  const earliest = observances[0]?.observance;
  return earliest && offsetMs(textIn(earliest, "tzoffsetfrom") || textIn(earliest, "tzoffsetto"));
}

/**
 * The offset by the system's zone data. Most abbreviations are refused: to Intl, BST is Bangladesh and EST
 * has no daylight time.
 */
function systemOffset(timeZone: string, wallClock: number): number | undefined {
  if (/^(?!UTC|GMT|[CEW]ET)[A-Z]{3}$/i.test(timeZone)) return undefined;
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    return offsetMs(format.format(wallClock - offsetMs(format.format(wallClock))));
  } catch {
    return undefined;
  }
}

/** How far a zone's clock is ahead of UTC; undefined if that is unknown. The calendar's own rules come first. */
export function zoneOffset(zone: string, wallClock: number, calendar: ICAL.Component): number | undefined {
  try {
    return vtimezoneOffset(zone, wallClock, calendar) ?? systemOffset(zone, wallClock);
  } catch {
    // ical.js throws on a rule that contradicts itself.
    return systemOffset(zone, wallClock);
  }
}
