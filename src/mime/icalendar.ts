// The syntax and the times of RFC 5545.

export interface Property {
  name: string;
  parameters: ReadonlyMap<string, string>;
  value: string;
}

export class Component {
  readonly properties: Property[] = [];
  readonly children: Component[] = [];

  constructor(readonly name: string) {}

  get(name: string): Property | undefined {
    return this.properties.find((property) => property.name === name);
  }

  /** A text value, with its backslashes undone. */
  text(name: string): string {
    const value = this.get(name)?.value ?? "";
    return value.replace(/\\(.)/g, (_, escaped: string) => (/n/i.test(escaped) ? "\n" : escaped)).trim();
  }
}

const CONTENT_LINE = /^([\w-]+)((?:;(?:"[^"]*"|[^";:])*)*):(.*)$/;
const DAYS = ["SU", "MO", "TU", "WE", "TH", "FR", "SA"];
const MINUTE_MS = 60_000;
export const DAY_MS = 24 * 60 * MINUTE_MS;

/** The first VCALENDAR in `text`. */
export function parseCalendar(text: string): Component | undefined {
  const top = new Component("");
  const open = [top];
  for (const line of text.replace(/\r?\n[ \t]/g, "").split(/\r?\n/)) {
    const [, written, parameterText = "", value = ""] = CONTENT_LINE.exec(line) ?? [];
    const name = written?.toUpperCase();
    const parent = open.at(-1) ?? top;
    if (name === "BEGIN") {
      const child = new Component(value.trim().toUpperCase());
      parent.children.push(child);
      open.push(child);
    } else if (name === "END") {
      open.pop();
    } else if (name) {
      const pairs = [...parameterText.matchAll(/;([\w-]+)=(?:"([^"]*)"|([^;]*))/g)];
      const parameters = new Map(
        pairs.map(([, key = "", quoted, bare]) => [key.toUpperCase(), quoted ?? bare ?? ""]),
      );
      parent.properties.push({ name, parameters, value });
    }
  }
  return top.children.find(({ name }) => name === "VCALENDAR");
}

/** The parts of a rule such as "FREQ=WEEKLY;BYDAY=MO". */
export function ruleParts(rule: string): Map<string, string> {
  return new Map(
    [...rule.toUpperCase().matchAll(/(?:^|;)(\w+)=([^;]*)/g)].map(([, key = "", value = ""]) => [key, value]),
  );
}

/** The clock reading in a value such as "20260302T141000", counted as if it were in UTC. NaN for none. */
export function wallClock(value: string): number {
  const [, year, month, day, hour = "00", minute = "00"] =
    /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d))?/i.exec(value.trim()) ?? [];
  return Date.parse(`${year}-${month}-${day}T${hour}:${minute}Z`);
}

export function durationMs(value: string): number {
  const minutesIn: Record<string, number> = { W: 7 * 24 * 60, D: 24 * 60, H: 60, M: 1 };
  const amounts = [...value.matchAll(/(\d{1,6})([WDHM])/g)];
  return (
    amounts.reduce((sum, [, count, unit = ""]) => sum + Number(count) * (minutesIn[unit] ?? 0), 0) * MINUTE_MS
  );
}

function offsetMs(written: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)/.exec(written) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

/** When a VTIMEZONE's summer or winter time last began, by the wall clock, not after `wall`. */
function lastOnset(observance: Component, wall: number): number {
  const first = wallClock(observance.text("DTSTART"));
  const rule = ruleParts(observance.text("RRULE"));
  const [, nth, day = ""] = /^([+-]?\d)(\w\w)$/.exec(rule.get("BYDAY") ?? "") ?? [];
  const month = Number(rule.get("BYMONTH"));
  const onsetIn = (year: number): number => {
    const week = Number(nth);
    const earliest = week > 0 ? Date.UTC(year, month - 1, week * 7 - 6) : Date.UTC(year, month, week * 7 + 1);
    const wait = (DAYS.indexOf(day) - new Date(earliest).getUTCDay() + 7) % 7;
    return earliest + wait * DAY_MS + (((first % DAY_MS) + DAY_MS) % DAY_MS);
  };
  const year = new Date(wall).getUTCFullYear();
  const until = wallClock(rule.get("UNTIL") ?? "") || wall;
  const onsets = [onsetIn(year), onsetIn(year - 1), first];
  return onsets.find((onset) => onset >= first && onset <= Math.min(wall, until)) ?? Number.NEGATIVE_INFINITY;
}

/** Outlook uses its own names for zones, so only the rules that it sends along can tell the time. */
function definedOffset(zone: string, wall: number, calendar: Component): number | undefined {
  const definition = calendar.children.find(
    (child) => child.name === "VTIMEZONE" && child.text("TZID") === zone,
  );
  const current = definition?.children.toSorted((a, b) => lastOnset(b, wall) - lastOnset(a, wall))[0];
  return current && offsetMs(current.text("TZOFFSETTO"));
}

function knownOffset(timeZone: string, wall: number): number | undefined {
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    return offsetMs(format.format(wall - offsetMs(format.format(wall))));
  } catch {
    return undefined;
  }
}

/** The moment that a DTSTART or DTEND names; undefined if its zone is missing or unknown. */
export function momentOf({ value, parameters }: Property, calendar: Component): number | undefined {
  const wall = wallClock(value);
  if (/Z\s*$/i.test(value)) return wall;
  const zone = parameters.get("TZID");
  const offset = zone ? (knownOffset(zone, wall) ?? definedOffset(zone, wall, calendar)) : undefined;
  return offset === undefined ? undefined : wall - offset;
}
