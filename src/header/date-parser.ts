import { type MailDate, MONTHS, WEEKDAYS } from "./date.ts";

/** Far longer than any date with its comments. It keeps the search through junk quick. */
const MAX_DATE_LENGTH = 1000;

/** Each name in full or by its first three letters. */
function namesPattern(names: readonly string[]): string {
  return names.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|");
}

function numbersByAbbreviation(names: readonly string[], first: number): Map<string, number> {
  return new Map(names.map((name, index) => [name.slice(0, 3).toLowerCase(), index + first]));
}

const MONTH_NUMBERS = numbersByAbbreviation(MONTHS, 1);
const WEEKDAY_NUMBERS = numbersByAbbreviation(WEEKDAYS, 0);

const WEEKDAY = `(?:(?<weekday>${namesPattern(WEEKDAYS)}),?\\s+)?`;
const MONTH = `(?<month>${namesPattern(MONTHS)})`;
const DAY = "(?<day>\\d\\d?)";
const YEAR = "(?<year>\\d{4}|1\\d\\d|\\d\\d)";
const TIME = "(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d))?(?:\\s*(?<half>[ap])m\\b)?";

/** In order of preference. Text before the date is skipped, and the zone is looked for apart. */
const FORMS = [
  // RFC 822: Mon, 2 Mar 2020 14:10:00
  `${WEEKDAY}(?<!\\d)${DAY}\\s+${MONTH}\\s+${YEAR}\\s+${TIME}`,
  // RFC 733: 31 Mar 83 0123
  `${WEEKDAY}(?<!\\d)${DAY}\\s+${MONTH}\\s+${YEAR}\\s+(?<hour>\\d\\d)(?<minute>\\d\\d)\\b`,
  // ctime(3) and date(1): Mon Mar  2 14:10:00 EST 2020
  `${WEEKDAY}${MONTH}\\s+${DAY}\\s+${TIME}\\s+(?:(?<zone>[a-z]+|[+-]\\d{4})\\s+)?${YEAR}`,
  // Monday, March 2, 2020 2:10 PM
  `${WEEKDAY}${MONTH}\\s+${DAY},?\\s+${YEAR}(?![\\d:])(?:,?\\s+${TIME})?`,
  // ISO 8601: 2020-03-02T14:10:00
  `(?<year>\\d{4})-(?<month>\\d\\d?)-${DAY}(?:(?:T|\\s+)${TIME}[.\\d]*(?<zone>Z|[+-]\\d\\d:\\d\\d)?)?`,
  // 3/2/20 14:10. Like nmh, this finds 02/09/14 in 2002/09/14.
  `(?<month>\\d\\d?)[-/]${DAY}[-/]${YEAR}(?:\\s+${TIME})?`,
  // 2020/03/02 14:10
  `(?<year>\\d{4})/(?<month>\\d\\d?)/${DAY}(?:\\s+${TIME})?`,
].map((form) => new RegExp(form, "i"));

interface Zone {
  offset: number;
  daylightSaving: boolean | undefined;
}

/** The zones that nmh knows by name, in hours east. RFC 5322 has the rest read as unknown. */
const STANDARD_HOURS: Readonly<Record<string, number>> = {
  n: -3.5,
  a: -4,
  e: -5,
  c: -6,
  m: -7,
  p: -8,
  h: -10,
};
const ZONE = /([+-])(\d?\d)(\d\d)|[\s(](?:ut|gmt|(n)st|([aecmph])([sd])t)/i;

function findZone(text: string): Zone | undefined {
  const match = ZONE.exec(text);
  if (!match) return undefined;
  const [, sign, hours, minutes, newfoundland, region = newfoundland, season] = match;
  if (sign) {
    const distance = Number(hours) * 60 + Number(minutes);
    return { offset: sign === "-" ? 0 - distance : distance, daylightSaving: undefined };
  }
  const daylightSaving = season?.toLowerCase() === "d";
  const standard = STANDARD_HOURS[region?.toLowerCase() ?? ""] ?? 0;
  return { offset: (standard + Number(daylightSaving)) * 60, daylightSaving };
}

/** Years such as 102 come from programs that printed C's `tm_year`. */
function fullYear(year: number): number {
  if (year < 70) return year + 2000;
  return year < 1000 ? year + 1900 : year;
}

function hourOfDay(hour: number, half: string | undefined): number {
  if (half === undefined || hour > 12) return hour;
  return (hour % 12) + (half.toLowerCase() === "p" ? 12 : 0);
}

function numberOfName(numbers: Map<string, number>, name: string): number | undefined {
  return numbers.get(name.slice(0, 3).toLowerCase());
}

function dateOf(parts: Record<string, string | undefined>, zone: Zone | undefined): MailDate | undefined {
  const month = numberOfName(MONTH_NUMBERS, parts.month ?? "") ?? Number(parts.month);
  const day = Number(parts.day);
  if (month < 1 || month > 12 || day > 31) return undefined;
  const year = fullYear(Number(parts.year));
  const hour = hourOfDay(Number(parts.hour ?? 0), parts.half);
  const minute = Number(parts.minute ?? 0);
  const second = Number(parts.second ?? 0);
  const offset = zone?.offset ?? 0;
  const weekday = numberOfName(WEEKDAY_NUMBERS, parts.weekday ?? "");
  const midnight = Date.UTC(year, month - 1, day);
  const inRange = day >= 1 && hour < 24 && minute < 60 && second <= 61;
  return {
    year,
    month,
    day,
    hour,
    minute,
    second,
    weekday: weekday ?? new Date(midnight).getUTCDay(),
    weekdayGiven: weekday !== undefined,
    yearDay: 0,
    offset,
    zoneGiven: zone !== undefined,
    daylightSaving: zone ? zone.daylightSaving : false,
    clock: inRange ? midnight / 1000 + hour * 3600 + (minute - offset) * 60 + second : -1,
  };
}

/** Reads the forms of date that nmh does. One with no zone counts as Greenwich time. */
export function parseDate(value: string): MailDate | undefined {
  const text = value.slice(0, MAX_DATE_LENGTH);
  for (const form of FORMS) {
    const match = form.exec(text);
    if (!match?.groups) continue;
    const rest = text.slice(match.index + match[0].length);
    const zone = match.groups.zone?.replace(":", "").replace(/^Z$/i, "UT");
    const date = dateOf(match.groups, findZone(zone ? ` ${zone}` : rest));
    if (date) return date;
  }
  return undefined;
}
