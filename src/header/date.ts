/** A moment, with the calendar fields of the zone in which it was written. */
export interface MailDate {
  year: number;
  /** From 1. */
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  /** Sunday is 0. */
  weekday: number;
  weekdayGiven: boolean;
  /** From 0. As in nmh, it is known only after a change of zone, and 0 before. */
  yearDay: number;
  /** Minutes east of Greenwich, with any daylight saving. */
  offset: number;
  zoneGiven: boolean;
  /** Undefined where the zone is a bare number: see `isDaylightSaving`. */
  daylightSaving: boolean | undefined;
  /** Seconds since the epoch; -1 if a field is out of range. */
  clock: number;
}

export const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
export const MONTHS = [
  "January",
  "February",
  "March",
  "April",
  "May",
  "June",
  "July",
  "August",
  "September",
  "October",
  "November",
  "December",
];

export const DAY_SECONDS = 86_400;
export const DAY_MS = 1000 * DAY_SECONDS;

export function weekdayName(date: MailDate): string {
  return WEEKDAYS[date.weekday] ?? "";
}

export function monthName(date: MailDate): string {
  return MONTHS[date.month - 1] ?? "";
}

function localOffset(milliseconds: number): number {
  return Math.trunc(0 - new Date(milliseconds).getTimezoneOffset());
}

function isLocalDaylightSaving(clock: number): boolean {
  const year = new Date(clock * 1000).getUTCFullYear();
  const standard = Math.min(localOffset(Date.UTC(year, 0)), localOffset(Date.UTC(year, 6)));
  return localOffset(clock * 1000) > standard;
}

/** `%(dst)`. For a numeric zone, nmh tells whether the user's own zone was saving daylight then. */
export function isDaylightSaving(date: MailDate): boolean {
  return date.daylightSaving ?? isLocalDaylightSaving(date.clock);
}

/** `%(zone)`: the offset in minutes, without the hour of daylight saving. */
export function standardOffset(date: MailDate): number {
  return isDaylightSaving(date) ? date.offset - 60 : date.offset;
}

function twoDigits(number: number): string {
  return String(number).padStart(2, "0");
}

/** `%(tzone)`, such as `-0400`. As in nmh, Greenwich is `-0000` while the user's zone saves daylight. */
export function zoneText(date: MailDate): string {
  const isWest = date.offset === 0 ? isDaylightSaving(date) : date.offset < 0;
  const minutes = Math.abs(date.offset);
  return `${isWest ? "-" : "+"}${twoDigits(Math.floor(minutes / 60))}${twoDigits(minutes % 60)}`;
}

/** RFC 822's rendering, for `%(tws)`, `%(pretty)` and new headers. The weekday and zone show if given. */
export function dateText(date: MailDate): string {
  const weekday = date.weekdayGiven ? `${weekdayName(date).slice(0, 3)}, ` : "";
  const day = `${twoDigits(date.day)} ${monthName(date).slice(0, 3)} ${String(date.year).padStart(4, "0")}`;
  const time = `${twoDigits(date.hour)}:${twoDigits(date.minute)}:${twoDigits(date.second)}`;
  return `${weekday}${day} ${time}${date.zoneGiven ? ` ${zoneText(date)}` : ""}`;
}

function dateInZone(clock: number, offset: number, daylightSaving: boolean | undefined): MailDate {
  const shifted = new Date((clock + offset * 60) * 1000);
  const year = shifted.getUTCFullYear();
  return {
    year,
    month: shifted.getUTCMonth() + 1,
    day: shifted.getUTCDate(),
    hour: shifted.getUTCHours(),
    minute: shifted.getUTCMinutes(),
    second: shifted.getUTCSeconds(),
    weekday: shifted.getUTCDay(),
    weekdayGiven: true,
    yearDay: Math.floor((shifted.getTime() - Date.UTC(year, 0)) / DAY_MS),
    offset,
    zoneGiven: true,
    daylightSaving,
    clock,
  };
}

/** A time in seconds since the epoch, in the user's zone. */
export function localDate(clock: number): MailDate {
  return dateInZone(clock, localOffset(clock * 1000), undefined);
}

export function greenwichDate(clock: number): MailDate {
  return dateInZone(clock, 0, false);
}

/** A time in milliseconds since the epoch, as a Date field or an annotation writes it. */
export function localDateText(milliseconds: number = Date.now()): string {
  return dateText(localDate(Math.floor(milliseconds / 1000)));
}
