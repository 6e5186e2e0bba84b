// Converts iCalendar times to the user's zone, and formats them.
import ICAL from "ical.js";
import {
  DAY_MS,
  greenwichDate,
  localDate,
  type MailDate,
  monthName,
  weekdayName,
  zoneText,
} from "../../header/date.ts";
import { textIn } from "./parse.ts";
import { parseWallClock, zoneOffset } from "./zones.ts";

export interface EventTime {
  /** The wall-clock time in the event's zone, in milliseconds as if that zone were UTC. */
  wallClock: number;
  /** Milliseconds since the epoch. Undefined for a DATE, a floating time, or an unknown zone. */
  instant: number | undefined;
  isDate: boolean;
  zone: string | undefined;
}

/** `value` is in jCal's form. Undefined if it is not a date or a time. */
export function timeOf(
  value: unknown,
  zone: string | undefined,
  calendar: ICAL.Component,
): EventTime | undefined {
  // A PERIOD is a pair; use its start.
  const text = String([value].flat()[0]);
  const wallClock = parseWallClock(text);
  if (Number.isNaN(wallClock)) return undefined;
  const isDate = !/T\d/.test(text);
  if (text.endsWith("Z")) return { wallClock, instant: wallClock, isDate, zone: undefined };
  const offset = zone && !isDate ? zoneOffset(zone, wallClock, calendar) : undefined;
  return { wallClock, instant: offset === undefined ? undefined : wallClock - offset, isDate, zone };
}

/** The first `limit` values of the properties called `name`. */
export function timesIn(event: ICAL.Component, name: string, limit: number = 1): EventTime[] {
  const written = event.getAllProperties(name).flatMap((property) => {
    const [, { tzid }, , ...values] = property.toJSON();
    return values.map((value: unknown) => ({ value, zone: tzid && String(tzid) }));
  });
  return written.slice(0, limit).flatMap(({ value, zone }) => timeOf(value, zone, event.parent) ?? []);
}

export function shownDate({ wallClock, instant }: EventTime): MailDate {
  return instant === undefined ? greenwichDate(wallClock / 1000) : localDate(instant / 1000);
}

export function shiftedBy(time: EventTime, milliseconds: number): EventTime {
  const instant = time.instant === undefined ? undefined : time.instant + milliseconds;
  return { ...time, wallClock: time.wallClock + milliseconds, instant };
}

/** How many days the user's calendar is ahead of the sender's at that time. */
export function daysAhead(time: EventTime): number {
  const { year, month, day } = shownDate(time);
  return Date.UTC(year, month - 1, day) / DAY_MS - Math.floor(time.wallClock / DAY_MS);
}

export function dayText(time: EventTime): string {
  const date = shownDate(time);
  return `${weekdayName(date).slice(0, 3)}, ${date.day} ${monthName(date).slice(0, 3)} ${date.year}`;
}

function clockText(time: EventTime): string {
  const { hour, minute } = shownDate(time);
  return [hour, minute].map((number) => String(number).padStart(2, "0")).join(":");
}

export function timeText(time: EventTime): string {
  return time.isDate ? dayText(time) : `${dayText(time)} ${clockText(time)}`;
}

function durationMs(event: ICAL.Component): number {
  const written = textIn(event, "duration");
  const isDuration = /^\+?P(?=.*\d)(\d{1,4}[WD])?(T(\d{1,6}[HMS]){1,3})?$/.test(written);
  return isDuration ? ICAL.Duration.fromString(written).toSeconds() * 1000 : 0;
}

export function endOf(event: ICAL.Component, start: EventTime): EventTime {
  const [end] = timesIn(event, "dtend");
  if (!end) return shiftedBy(start, durationMs(event));
  const haveInstants = end.instant !== undefined && start.instant !== undefined;
  return haveInstants ? end : shiftedBy(start, end.wallClock - start.wallClock);
}

export function whenText(event: ICAL.Component, start: EventTime): string {
  const end = endOf(event, start);
  if (start.isDate) {
    // The end of an all-day event is the day after its last.
    const last = shiftedBy(end, -DAY_MS);
    return `${dayText(start)}${last.wallClock > start.wallClock ? ` to ${dayText(last)}` : ""}, all day`;
  }
  const hasDuration = (end.instant ?? end.wallClock) > (start.instant ?? start.wallClock);
  const ending = dayText(end) === dayText(start) ? clockText(end) : timeText(end);
  const zone = start.instant === undefined ? start.zone : `local time, ${zoneText(shownDate(start))}`;
  return `${timeText(start)}${hasDuration ? ` to ${ending}` : ""}${zone ? ` (${zone})` : ""}`;
}
