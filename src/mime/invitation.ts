import { greenwichDate, localDate, type MailDate, monthName, weekdayName, zoneText } from "../header/date.ts";
import {
  type Component,
  DAY_MS,
  durationMs,
  momentOf,
  type Property,
  parseCalendar,
  ruleParts,
  wallClock,
} from "./icalendar.ts";

export interface Invitation {
  /** Such as "Invitation" or "Cancelled". */
  kind: string;
  /** What, when, where and who. Not safe to print. */
  facts: [label: string, value: string][];
  description: string;
}

/** A whole exported calendar is no invitation, and is left to a calendar program. */
export const MAX_CALENDAR_BYTES = 1024 * 1024;
const MAX_EVENTS = 20;

const KINDS = new Map([
  ["REQUEST", "Invitation"],
  ["CANCEL", "Cancelled"],
  ["REPLY", "Reply to an invitation"],
  ["COUNTER", "New time proposed"],
]);

function dayText(date: MailDate): string {
  return `${weekdayName(date).slice(0, 3)}, ${date.day} ${monthName(date).slice(0, 3)} ${date.year}`;
}

function clockText({ hour, minute }: MailDate): string {
  return [hour, minute].map((number) => String(number).padStart(2, "0")).join(":");
}

function whenText(event: Component, calendar: Component): string {
  const start = event.get("DTSTART") ?? event.get("DUE");
  if (!start || Number.isNaN(wallClock(start.value))) return start?.value ?? "";
  const startMoment = momentOf(start, calendar);
  const isPlaced = startMoment !== undefined;
  const from = startMoment ?? wallClock(start.value);
  const end = event.get("DTEND");
  const endMoment = end && ((isPlaced && momentOf(end, calendar)) || wallClock(end.value));
  const to = endMoment || from + durationMs(event.text("DURATION"));

  if (!/T/i.test(start.value)) {
    const day = (wall: number): string => dayText(greenwichDate(wall / 1000));
    // The end of an all-day event is the day after its last.
    const last = to - DAY_MS;
    return `${day(from)}${last > from ? ` to ${day(last)}` : ""}, all day`;
  }
  const dateOf = isPlaced ? localDate : greenwichDate;
  const [first, last] = [dateOf(from / 1000), dateOf(to / 1000)];
  const lastDay = dayText(last) === dayText(first) ? "" : `${dayText(last)} `;
  const ending = to > from ? ` to ${lastDay}${clockText(last)}` : "";
  const zone = isPlaced ? `local time, ${zoneText(first)}` : start.parameters.get("TZID");
  return `${dayText(first)} ${clockText(first)}${ending}${zone ? ` (${zone})` : ""}`;
}

function repeatsText(event: Component): string {
  const rule = ruleParts(event.text("RRULE"));
  const frequency = rule.get("FREQ")?.toLowerCase();
  if (!frequency) return "";
  const interval = Number(rule.get("INTERVAL") ?? 1);
  const unit = frequency.replace("daily", "day").replace(/ly$/, "");
  const until = wallClock(rule.get("UNTIL") ?? "");
  const pieces = [
    interval > 1 ? `every ${interval} ${unit}s` : frequency,
    rule.has("BYDAY") && `on ${rule.get("BYDAY")?.replaceAll(",", " ")}`,
    rule.has("COUNT") && `${rule.get("COUNT")} times`,
    until && `until ${dayText(greenwichDate(until / 1000))}`,
  ];
  return pieces.filter(Boolean).join(", ");
}

function personText({ parameters, value }: Property): string {
  const address = value.replace(/^mailto:/i, "");
  const name = parameters.get("CN");
  const answer = parameters.get("PARTSTAT")?.toLowerCase() ?? "needs-action";
  const person = name && name !== address ? `${name} <${address}>` : address;
  return answer === "needs-action" ? person : `${person} (${answer})`;
}

/** The events of an iCalendar text. */
export function invitationsIn(text: string): Invitation[] {
  const calendar = parseCalendar(text);
  const events = calendar?.children.filter(({ name }) => name === "VEVENT" || name === "VTODO") ?? [];
  if (!calendar || events.length > MAX_EVENTS) return [];
  return events.map((event) => {
    const people = (role: string): string =>
      event.properties
        .filter(({ name }) => name === role)
        .map(personText)
        .join(", ");
    const facts: Invitation["facts"] = [
      ["What", event.text("SUMMARY")],
      ["When", whenText(event, calendar)],
      ["Repeats", repeatsText(event)],
      ["Where", event.text("LOCATION")],
      ["From", people("ORGANIZER")],
      ["Who", people("ATTENDEE")],
    ];
    return {
      kind: KINDS.get(calendar.text("METHOD").toUpperCase()) ?? "Event",
      facts: facts.filter(([, value]) => value !== ""),
      description: event.text("DESCRIPTION"),
    };
  });
}
