// A calendar part as ical.js's components.
import ICAL from "ical.js";
import { enclosesMessage, isCalendar, type Part } from "../part.ts";
import { startOfText } from "../text/part-text.ts";

/** A larger part is an exported calendar, not an invitation, and is not parsed. */
const MAX_CALENDAR_BYTES = 1024 * 1024;
const MAX_EVENTS = 20;
/** ical.js takes quadratic time over the parameters of one line. */
const MAX_PARAMETERS = 100;

// Many senders write a bare date without VALUE=DATE.
ICAL.design.strict = false;

function isReadable(line: string): boolean {
  try {
    if (/^(BEGIN|END):/i.test(line)) return true;
    if (line.split(/;[\w-]+=/, MAX_PARAMETERS).length >= MAX_PARAMETERS) return false;
    const [name, , type] = ICAL.parse.property(line);
    return type !== "recur" || name === "rrule";
  } catch {
    return false;
  }
}

/** Undefined if it is too large, or is no calendar. `root` is the message that holds it. */
export function parseCalendar(part: Part, root: Part): ICAL.Component | undefined {
  if (part.body.size > MAX_CALENDAR_BYTES) return undefined;
  // ical.js rejects a whole calendar for one bad line or a missing END, so repair those first.
  const lines = startOfText(part, root, part.body.size).split(/\r\n?|\n/);
  const open: string[] = [];
  const kept: string[] = [];
  for (const line of lines
    .slice(lines.findIndex((line) => /^BEGIN:VCALENDAR/i.test(line)))
    .filter(isReadable)) {
    kept.push(line.trimEnd());
    if (/^BEGIN:/i.test(line)) open.push(line.trimEnd().replace(/^BEGIN/i, "END"));
    else if (/^END:/i.test(line)) open.pop();
    if (open.length === 0) break;
  }
  try {
    const calendar = new ICAL.Component(ICAL.parse([...kept, ...open.reverse()].join("\r\n")));
    return calendar.name === "vcalendar" && eventsIn(calendar).length <= MAX_EVENTS ? calendar : undefined;
  } catch {
    return undefined;
  }
}

export function eventsIn(calendar: ICAL.Component): ICAL.Component[] {
  return calendar.getAllSubcomponents().filter(({ name }) => name === "vevent" || name === "vtodo");
}

/** A property's first value as it was written, but unescaped. It is empty if there is none. */
export function textIn(component: ICAL.Component, name: string): string {
  return String(component.getFirstProperty(name)?.toJSON()[3] ?? "");
}

function calendarParts(part: Part): Part[] {
  if (isCalendar(part)) return [part];
  return enclosesMessage(part) ? [] : part.children.flatMap(calendarParts);
}

/** The first event of a calendar with METHOD:REQUEST. */
export function findInvitation(root: Part): { calendar: ICAL.Component; event: ICAL.Component } | undefined {
  for (const part of calendarParts(root)) {
    const calendar = parseCalendar(part, root);
    const event = calendar?.getFirstSubcomponent("vevent");
    const method = (calendar && textIn(calendar, "method")) || part.contentType.parameters.get("method");
    if (calendar && event && method?.toUpperCase() === "REQUEST") return { calendar, event };
  }
  return undefined;
}
