import {
  DAY_SECONDS,
  dateText,
  greenwichDate,
  isDaylightSaving,
  localDate,
  type MailDate,
  monthName,
  standardOffset,
  weekdayName,
  zoneText,
} from "../../header/date.ts";
import { parseDate } from "../../header/date-parser.ts";
import type { Machine } from "../machine.ts";
import { LV_COMPFLAG } from "../operations.ts";
import { type Instruction, operation } from "../program.ts";
import {
  action,
  type FormatFunction,
  type FunctionGroup,
  integerFunction,
  ours,
  setsNum,
  setsStr,
  stringFunction,
} from "./entry.ts";
import { secondsNow } from "./user.ts";

/** What nmh's functions give for a date that is missing or invalid. */
const NO_DATE: MailDate = {
  year: 0,
  month: 1,
  day: 0,
  hour: 0,
  minute: 0,
  second: 0,
  weekday: 6,
  weekdayGiven: false,
  yearDay: 0,
  offset: 0,
  zoneGiven: false,
  daylightSaving: false,
  clock: -1,
};

const PARSEDATE = operation("PARSEDATE", "parsedComponent", (machine, instruction) => {
  const component = machine.component(instruction.component);
  if (component.date) return;
  const written = component.text === undefined ? undefined : parseDate(component.text);
  const lacksDateField = component.text === undefined && instruction.component.name === "date";
  const fileTime = lacksDateField ? machine.input.fileTime?.() : undefined;
  component.date = written ?? (fileTime === undefined ? NO_DATE : localDate(fileTime));
  component.parsed = true;
  component.flag = written === undefined;
});

function dateOf(machine: Machine, { component }: Instruction): MailDate {
  return machine.component(component).date ?? NO_DATE;
}

function localDayNumber(clock: number): number {
  return Math.floor((clock + 60 * localDate(clock).offset) / DAY_SECONDS);
}

function dateNumber(name: string, help: string, read: (date: MailDate) => number | boolean): FormatFunction {
  const load = setsNum(name, "parsedComponent", (machine, instruction) => read(dateOf(machine, instruction)));
  return { ...integerFunction("date", help, load), parse: PARSEDATE };
}

function dateString(name: string, help: string, read: (date: MailDate) => string): FormatFunction {
  const load = setsStr(name, "parsedComponent", (machine, instruction) => read(dateOf(machine, instruction)));
  return { ...stringFunction("date", help, load), parse: PARSEDATE };
}

function changeOfZone(name: string, help: string, inZone: (clock: number) => MailDate): FormatFunction {
  const change = operation(name, "parsedComponent", (machine, instruction) => {
    machine.component(instruction.component).date = inZone(dateOf(machine, instruction).clock);
  });
  return { ...action("date", help, change), parse: PARSEDATE };
}

const PARSEDATE_WITH_WEEKDAY = operation("PARSEDATE", "parsedComponent", (machine, instruction) => {
  PARSEDATE.run(machine, instruction);
  machine.component(instruction.component).weekdayAsked = true;
});

function ofWeekday(entry: FormatFunction): FormatFunction {
  return { ...entry, parse: PARSEDATE_WITH_WEEKDAY };
}

/** Once a format has asked for a weekday that the date lacks, nmh adds it here in parentheses. */
function rendering(name: string, help: string): FormatFunction {
  const load = setsStr(name, "parsedComponent", (machine, instruction) => {
    const date = dateOf(machine, instruction);
    const text = date === NO_DATE ? "00 Jan 00 00:00:00" : dateText(date);
    const addsWeekday = machine.component(instruction.component).weekdayAsked && !date.weekdayGiven;
    return addsWeekday ? `${text} (${shortWeekday(date)})` : text;
  });
  return { ...stringFunction("date", help, load), parse: PARSEDATE };
}

function shortWeekday(date: MailDate): string {
  return weekdayName(date).slice(0, 3);
}

export const dateFunctions: FunctionGroup = {
  sec: dateNumber("LV_SEC", "the second", (date) => date.second),
  min: dateNumber("LV_MIN", "the minute", (date) => date.minute),
  hour: dateNumber("LV_HOUR", "the hour, 0 to 23", (date) => date.hour),
  wday: ofWeekday(dateNumber("LV_WDAY", "the day of the week, where Sunday is 0", (date) => date.weekday)),
  day: ofWeekday(dateString("LS_DAY", "the day of the week, such as Mon", shortWeekday)),
  weekday: ofWeekday(dateString("LS_WEEKDAY", "the day of the week, such as Monday", weekdayName)),
  sday: ofWeekday(
    dateNumber("LV_DAYF", "1 if the date names its day of the week", (date) => date.weekdayGiven),
  ),
  mday: dateNumber("LV_MDAY", "the day of the month", (date) => date.day),
  yday: dateNumber("LV_YDAY", "the day of the year from 0, after a change of zone", (date) => date.yearDay),
  mon: dateNumber("LV_MON", "the month, 1 to 12", (date) => date.month),
  month: dateString("LS_MONTH", "the month, such as Mar", (date) => monthName(date).slice(0, 3)),
  lmonth: dateString("LS_LMONTH", "the month, such as March", monthName),
  year: dateNumber("LV_YEAR", "the year", (date) => date.year),
  zone: dateNumber("LV_ZONE", "the zone in minutes east, without daylight saving", standardOffset),
  tzone: dateString("LS_ZONE", "the zone, such as -0500", zoneText),
  szone: dateNumber("LV_ZONEF", "1 if the date names its zone, else -1", (date) => (date.zoneGiven ? 1 : -1)),
  dst: dateNumber("LV_DST", "1 during daylight saving", isDaylightSaving),
  clock: dateNumber("LV_CLOCK", "seconds since 1970", (date) => date.clock | 0),
  rclock: dateNumber("LV_RCLOCK", "seconds before now", (date) => (secondsNow() - date.clock) | 0),
  daysago: ours(
    dateNumber(
      "LV_DAYSAGO",
      "how many midnights have passed since, in your time zone",
      (date) => localDayNumber(secondsNow()) - localDayNumber(date.clock),
    ),
  ),
  tws: rendering("LS_822DATE", "the date as RFC 822 writes it"),
  pretty: rendering("LS_PRETTY", "the same as tws"),
  nodate: {
    ...integerFunction("date", "1 if the date is missing or invalid", LV_COMPFLAG),
    parse: PARSEDATE,
  },
  date2local: changeOfZone("LOCALDATE", "change the date to your zone", localDate),
  date2gmt: changeOfZone("GMTDATE", "change the date to Greenwich time", greenwichDate),
};
