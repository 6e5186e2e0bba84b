// An RRULE in words.
import ICAL from "ical.js";
import { DAY_MS, MONTHS, WEEKDAYS } from "../../header/date.ts";
import { daysAhead, dayText, type EventTime, shiftedBy, timeOf } from "./times.ts";

const DAY_CODES = ["SU", "MO", "TU", "WE", "TH", "FR", "SA"];
const ORDINAL_WORDS = ["", "first", "second", "third", "fourth", "fifth"];
const DAY_GROUPS = new Map([
  ["1,2,3,4,5", "weekday"],
  ["0,6", "weekend day"],
  ["0,1,2,3,4,5,6", "day"],
]);
/** A day of the month can be shifted by adding only if both days exist in every month. */
const SHORTEST_MONTH = 28;

function listText(items: readonly string[], conjunction: string = "and"): string {
  return items.length < 2
    ? items.join("")
    : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

function ordinal(number: number): string {
  const isTeen = Math.floor(number / 10) % 10 === 1;
  return number + ((!isTeen && ["", "st", "nd", "rd"][number % 10]) || "th");
}

/** Such as "second", "last" or "second to last". */
function positionText(position: number): string {
  if (position < 0) return position === -1 ? "last" : `${positionText(-position)} to last`;
  return ORDINAL_WORDS[position] ?? ordinal(position);
}

function weekdayOf(code: string): number {
  return DAY_CODES.indexOf(code.slice(-2).toUpperCase());
}

function weekdaysText(codes: readonly string[], ahead: number, conjunction: string): string {
  const days = [...new Set(codes.map((code) => (weekdayOf(code) + ahead + 7) % 7))];
  const group = DAY_GROUPS.get(days.toSorted().join());
  if (group && conjunction === "or") return group;
  if (group && days.length > 2) return `every ${group}`;
  return listText(
    days.map((day) => WEEKDAYS[day] ?? ""),
    conjunction,
  );
}

/** The day after the last Friday is not always the last Saturday, so the shift is spelled out. */
function shifted(day: string, ahead: number): string {
  return ahead === 0 ? day : `the day ${ahead > 0 ? "after" : "before"} ${day}`;
}

function monthDayText(day: number, ahead: number): string {
  const isPlain = day > 0 && day + ahead > 0 && Math.max(day, day + ahead) <= SHORTEST_MONTH;
  if (isPlain) return `the ${ordinal(day + ahead)}`;
  return shifted(day > 0 ? `the ${ordinal(day)}` : `the ${positionText(day)} day`, ahead);
}

/** The days that the rule selects, in the user's zone, whose date is `ahead` days after the sender's. */
function daysText({ freq, parts }: ICAL.Recur, start: EventTime, ahead: number): string {
  const {
    BYDAY: codes = [],
    BYMONTHDAY: monthDays = [],
    BYSETPOS: positions = [],
    BYYEARDAY: yearDays = [],
  } = parts;
  const sendersDate = new Date(start.wallClock);
  if (positions.length > 0 && codes.length > 0)
    return shifted(`the ${listText(positions.map(positionText))} ${weekdaysText(codes, 0, "or")}`, ahead);
  if (codes.some((code) => /\d/.test(code))) {
    const position = (code: string): string =>
      /\d/.test(code) ? `the ${positionText(Number.parseInt(code, 10))}` : "every";
    return shifted(listText(codes.map((code) => `${position(code)} ${WEEKDAYS[weekdayOf(code)]}`)), ahead);
  }
  if (monthDays.length > 0) {
    const choice = positions.length > 0 ? `the ${listText(positions.map(positionText))} of ` : "";
    const dates = choice + listText(monthDays.map((day) => monthDayText(day, ahead)));
    return codes.length > 0 ? `${weekdaysText(codes, ahead, "or")} when it is ${dates}` : dates;
  }
  if (codes.length > 0) return weekdaysText(codes, ahead, "and");
  if (yearDays.length > 0)
    return shifted(`the ${listText(yearDays.map(positionText))} day of the year`, ahead);
  if (freq === "WEEKLY") return weekdaysText([DAY_CODES[sendersDate.getUTCDay()] ?? ""], ahead, "and");
  return freq === "MONTHLY" ? monthDayText(sendersDate.getUTCDate(), ahead) : "";
}

function untilText({ until }: ICAL.Recur, event: ICAL.Component, start: EventTime): string {
  const end = until ? timeOf(until.toString(), start.zone, event.parent) : undefined;
  if (!end) return "";
  // A DATE value is in the sender's zone.
  return `until ${dayText(end.isDate ? shiftedBy(end, daysAhead(start) * DAY_MS) : end)}`;
}

function ruleText(rule: ICAL.Recur, event: ICAL.Component, start: EventTime): string {
  const frequency = rule.freq.toLowerCase();
  const unit = frequency.replace("daily", "day").replace(/ly$/, "");
  const days = daysText(rule, start, daysAhead(start));
  const { BYMONTH: months = [], BYWEEKNO: weeks = [] } = rule.parts;
  const pieces = [
    rule.interval > 1 ? `every ${rule.interval} ${unit}s` : frequency,
    days && `on ${days}`,
    months.length > 0 && `in ${listText(months.map((month) => MONTHS[month - 1] ?? ""))}`,
    weeks.length > 0 && `in week ${listText(weeks.map(String))}`,
    rule.count && (rule.count === 1 ? "once" : `${rule.count} times`),
    untilText(rule, event, start),
  ];
  return pieces.filter(Boolean).join(", ");
}

/** Such as "monthly, on the last Friday". It is empty if the event does not repeat. */
export function repeatsText(event: ICAL.Component, start: EventTime): string {
  try {
    const rule = event.getFirstPropertyValue("rrule");
    return rule instanceof ICAL.Recur && rule.freq ? ruleText(rule, event, start) : "";
  } catch {
    return "by a rule that cannot be read";
  }
}
