// The time of `send -at`: reading it, and saying it back.

import { UserError } from "../../base/errors.ts";
import { DAY_MS, MONTHS, WEEKDAYS } from "../../header/date.ts";
import { parseDuration } from "../../profile/durations.ts";
import type { Switches } from "../../profile/switches.ts";

const CLOCK = /(?:^|\s)(?:at )?(\d{1,2})(?::(\d\d) ?([ap]m)?| ?([ap]m))$/;
const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
/** For a day that is given without a time. */
const DEFAULT_HOUR = 9;
const LONGEST_WAIT_DAYS = 366;

interface Clock {
  hour: number;
  minute: number;
}

function clockOf([, hours, minutes = "0", ...halves]: RegExpExecArray): Clock | undefined {
  const half = halves.find(Boolean);
  const [hour, minute] = [Number(hours), Number(minutes)];
  if (minute > 59 || (half ? hour < 1 || hour > 12 : hour > 23)) return undefined;
  return { hour: half ? (hour % 12) + (half === "pm" ? 12 : 0) : hour, minute };
}

function timeOnDay(day: string, { hour, minute }: Clock, now: Date): Date | undefined {
  const inDays = (days: number): Date =>
    new Date(now.getFullYear(), now.getMonth(), now.getDate() + days, hour, minute);
  if (day === "") return inDays(inDays(0) > now ? 0 : 1);
  if (day === "today") return inDays(0);
  if (day === "tomorrow") return inDays(1);
  const weekday = WEEKDAYS.findIndex((name) => day.length >= 3 && name.toLowerCase().startsWith(day));
  if (weekday >= 0) return inDays((weekday - now.getDay() + 7) % 7 || 7);
  const [, year = 0, month = 0, date = 0] = ISO_DATE.exec(day)?.map(Number) ?? [];
  const time = new Date(year, month - 1, date, hour, minute);
  return time.getMonth() === month - 1 && time.getDate() === date ? time : undefined;
}

function timeFrom(text: string, now: Date): number | undefined {
  const wait = parseDuration(text.replace(/^in /, ""));
  if (wait !== undefined) return now.getTime() + wait;
  const match = CLOCK.exec(text);
  const clock = match ? clockOf(match) : { hour: DEFAULT_HOUR, minute: 0 };
  return clock && text !== "" ? timeOnDay(text.slice(0, match?.index), clock, now)?.getTime() : undefined;
}

/** A wait, a time of day, a day, or a day and a time, in the local zone. Returns milliseconds since 1970. */
export function parseSendTime(given: string, now: Date = new Date()): number {
  const time = timeFrom(given.toLowerCase().trim().replace(/\s+/g, " "), now);
  if (time === undefined) {
    const examples = "9:00, tomorrow 9:00, monday, 2031-03-01 5pm, 90s or 2h";
    throw new UserError(`"${given}" is no time to send at: expected one such as ${examples}`);
  }
  if (time < now.getTime()) throw new UserError(`"${given}" has passed`);
  if (time > now.getTime() + LONGEST_WAIT_DAYS * DAY_MS)
    throw new UserError(`"${given}" is more than a year away`);
  return time;
}

/** Whether a word of the command line belongs to `-at`, as the second does in `-at tomorrow 9:00`. */
export function isTimeOfDay(word: string): boolean {
  return /^\d\d?(:\d\d|(:\d\d)?[ap]m)["']?$/i.test(word);
}

/** The time that `-at` gives, if it is there. */
export function sendTimeOf(switches: Switches<"at">): number | undefined {
  const value = switches.text("at");
  if (value === undefined) return undefined;
  // The What now? prompt leaves quotation marks in its words.
  return parseSendTime([value, ...switches.words.filter(isTimeOfDay)].join(" ").replace(/["']/g, ""));
}

/** Such as "9:00" for today, else "Mon 2 Mar 9:00". */
export function describeTime(milliseconds: number, now: Date = new Date()): string {
  const time = new Date(milliseconds);
  const clock = `${time.getHours()}:${String(time.getMinutes()).padStart(2, "0")}`;
  if (time.toDateString() === now.toDateString()) return clock;
  return `${WEEKDAYS[time.getDay()]?.slice(0, 3)} ${time.getDate()} ${MONTHS[time.getMonth()]?.slice(0, 3)} ${clock}`;
}
