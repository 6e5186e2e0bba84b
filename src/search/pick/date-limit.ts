import { dateText, localDate, type MailDate, WEEKDAYS } from "../../header/date.ts";
import { parseDate } from "../../header/date-parser.ts";

export type DateComparison = "before" | "after";

const NAMED_DAYS = new Map([
  ["yesterday", 1],
  ["today", 0],
  ["tomorrow", -1],
]);

function daysAgo(text: string, today: MailDate): number | undefined {
  if (/^-\d{1,5}$/.test(text)) return -Number(text);
  const weekday = WEEKDAYS.findIndex((name) => name.toLowerCase() === text);
  return weekday < 0 ? NAMED_DAYS.get(text) : (today.weekday - weekday + 7) % 7;
}

function localTime(year: number, month: number, day: number, ...time: [number, number, number]): MailDate {
  return localDate(new Date(year, month - 1, day, ...time).getTime() / 1000);
}

/** A whole day is neither before nor after itself. */
function edgeOfDay(today: MailDate, ago: number, side: DateComparison): MailDate {
  const start = localTime(today.year, today.month, today.day - ago + Number(side === "after"), 0, 0, 0);
  return side === "after" ? localDate(start.clock - 1) : start;
}

function withDefaults(text: string, now: MailDate): MailDate | undefined {
  const [, day, month, year, time] = dateText(now).split(" ");
  const date =
    parseDate(text) ?? parseDate(`${text} ${time}`) ?? parseDate(`${day} ${month} ${year} ${text}`);
  if (!date || date.clock === -1) return undefined;
  if (date.zoneGiven) return date;
  const local = localTime(date.year, date.month, date.day, date.hour, date.minute, date.second);
  return { ...local, weekdayGiven: date.weekdayGiven };
}

/** The argument of `-before` or `-after`: a date, a time, a day's name, `today`, or `-7` for days ago. */
export function parseDateLimit(
  text: string,
  side: DateComparison,
  nowMs: number = Date.now(),
): MailDate | undefined {
  const now = localDate(Math.floor(nowMs / 1000));
  const ago = daysAgo(text.trim().toLowerCase(), now);
  return ago === undefined ? withDefaults(text, now) : edgeOfDay(now, ago, side);
}
