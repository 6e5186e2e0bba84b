// Converts iCalendar times to the user's zone, and formats them.
import ICAL from "ical.js";
import {
  greenwichDate,
  localDate,
  type MailDate,
  monthName,
  weekdayName,
  zoneText,
} from "../../header/date.ts";
import { textIn } from "./parse.ts";
import { clockReading, DAY_MS, zoneOffset } from "./zones.ts";

export interface EventTime {
  /** The wall-clock time in the event's zone, in milliseconds as if that zone were UTC. */
  reading: number;
  /** Milliseconds since the epoch. Undefined for a DATE, a floating time, or an unknown zone. */
  moment: number | undefined;
  isDay: boolean;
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
  const reading = clockReading(text);
  if (Number.isNaN(reading)) return undefined;
  const isDay = !/T\d/.test(text);
  if (text.endsWith("Z")) return { reading, moment: reading, isDay, zone: undefined };
  const offset = zone && !isDay ? zoneOffset(zone, reading, calendar) : undefined;
  return { reading, moment: offset === undefined ? undefined : reading - offset, isDay, zone };
}

/** The first `limit` values of the properties called `name`. */
export function timesIn(event: ICAL.Component, name: string, most: number = 1): EventTime[] {
  const written = event.getAllProperties(name).flatMap((property) => {
    const [, { tzid }, , ...values] = property.toJSON();
    return values.map((value: unknown) => ({ value, zone: tzid && String(tzid) }));
  });
  return written.slice(0, most).flatMap(({ value, zone }) => timeOf(value, zone, event.parent) ?? []);
}

export function shownDate({ reading, moment }: EventTime): MailDate {
  return moment === undefined ? greenwichDate(reading / 1000) : localDate(moment / 1000);
}

export function later(time: EventTime, milliseconds: number): EventTime {
  const moment = time.moment === undefined ? undefined : time.moment + milliseconds;
  return { ...time, reading: time.reading + milliseconds, moment };
}

/** How many days the user's calendar is ahead of the sender's at that time. */
export function daysAhead(time: EventTime): number {
  const { year, month, day } = shownDate(time);
  return Date.UTC(year, month - 1, day) / DAY_MS - Math.floor(time.reading / DAY_MS);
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
  return time.isDay ? dayText(time) : `${dayText(time)} ${clockText(time)}`;
}

function durationMs(event: ICAL.Component): number {
  const written = textIn(event, "duration");
  const isDuration = /^\+?P(?=.*\d)(\d{1,4}[WD])?(T(\d{1,6}[HMS]){1,3})?$/.test(written);
  return isDuration ? ICAL.Duration.fromString(written).toSeconds() * 1000 : 0;
}

function endOf(event: ICAL.Component, start: EventTime): EventTime {
  const [end] = timesIn(event, "dtend");
  if (!end) return later(start, durationMs(event));
  const arePlaced = end.moment !== undefined && start.moment !== undefined;
  return arePlaced ? end : later(start, end.reading - start.reading);
}

export function whenText(event: ICAL.Component, start: EventTime): string {
  const end = endOf(event, start);
  if (start.isDay) {
    // The end of an all-day event is the day after its last.
    const last = later(end, -DAY_MS);
    return `${dayText(start)}${last.reading > start.reading ? ` to ${dayText(last)}` : ""}, all day`;
  }
  const lasts = (end.moment ?? end.reading) > (start.moment ?? start.reading);
  const ending = dayText(end) === dayText(start) ? clockText(end) : timeText(end);
  const zone = start.moment === undefined ? start.zone : `local time, ${zoneText(shownDate(start))}`;
  return `${timeText(start)}${lasts ? ` to ${ending}` : ""}${zone ? ` (${zone})` : ""}`;
}
