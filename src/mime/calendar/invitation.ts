// Summarizes iCalendar events for display.
import type ICAL from "ical.js";
import type { Pacer } from "../../base/pacer.ts";
import type { Part } from "../part.ts";
import { unwrapSafeLinks } from "../text/link-targets.ts";
import { eventsIn, parseCalendar, textIn } from "./parse.ts";
import { repeatsText } from "./recurrence.ts";
import { dayText, type EventTime, timesIn, timeText, whenText } from "./times.ts";

type LabelledValue = [label: string, value: string];

interface Invitation {
  /** Such as "Invitation" or "Cancelled". */
  kind: string;
  /** What, when, where and who. Not safe to print. */
  details: LabelledValue[];
  description: string;
}

const KINDS = new Map([
  ["REQUEST", "Invitation"],
  ["CANCEL", "Cancelled"],
  ["REPLY", "Reply to an invitation"],
  ["COUNTER", "New time proposed"],
]);
const JOINING_LINKS = ["conference", "x-google-conference", "x-microsoft-skypeteamsmeetingurl"];
const MAX_DATES = 20;

function personText(property: ICAL.Property): string {
  const [, { cn: name, partstat = "needs-action" }, , value] = property.toJSON();
  const address = String(value).replace(/^mailto:/i, "");
  const answer = String(partstat).toLowerCase();
  const person = name && name !== address ? `${name} <${address}>` : address;
  return answer === "needs-action" ? person : `${person} (${answer})`;
}

function datesText(event: ICAL.Component, name: string, show: (time: EventTime) => string): string {
  const times = timesIn(event, name, MAX_DATES + 1);
  return times.map((time, index) => (index < MAX_DATES ? show(time) : "and more")).join("; ");
}

/** For an event with a RECURRENCE-ID: which occurrences it applies to. */
function occurrenceDetails(event: ICAL.Component, start: EventTime | undefined): LabelledValue[] {
  const [original] = timesIn(event, "recurrence-id");
  if (!original) return [];
  const range = String(event.getFirstProperty("recurrence-id")?.getParameter("range")).toUpperCase();
  const dates =
    range === "THISANDFUTURE" ? "this date of the series and all later ones" : "only this date of the series";
  const isMoved =
    start &&
    (original.isDate ? dayText(original) !== dayText(start) : timeText(original) !== timeText(start));
  return [
    [start ? "Was" : "When", isMoved || !start ? timeText(original) : ""],
    ["For", dates],
  ];
}

function timeDetails(event: ICAL.Component): LabelledValue[] {
  const [start] = [...timesIn(event, "dtstart"), ...timesIn(event, "due")];
  // The fallback for an invalid DTSTART, less the separators that ical.js inserted.
  const written = textIn(event, "dtstart").replace(/[-:T]/g, "");
  return [
    ["When", start ? whenText(event, start) : written],
    ...occurrenceDetails(event, start),
    ["Repeats", start ? repeatsText(event, start) : ""],
    ["Also", datesText(event, "rdate", timeText)],
    ["Except", datesText(event, "exdate", dayText)],
  ];
}

function invitationOf(event: ICAL.Component, method: string): Invitation {
  const people = (role: string): string => event.getAllProperties(role).map(personText).join(", ");
  const joiningLink = JOINING_LINKS.map((name) => textIn(event, name)).find(Boolean) ?? "";
  const details: LabelledValue[] = [
    ["What", textIn(event, "summary")],
    ...timeDetails(event),
    ["Where", unwrapSafeLinks(textIn(event, "location"))],
    ["Join", unwrapSafeLinks(joiningLink)],
    ["Link", textIn(event, "url") === joiningLink ? "" : unwrapSafeLinks(textIn(event, "url"))],
    ["From", people("organizer")],
    ["Who", people("attendee")],
    ["Comment", textIn(event, "comment")],
  ];
  const isCancelled = textIn(event, "status").toUpperCase() === "CANCELLED" && method !== "REPLY";
  return {
    kind: KINDS.get(isCancelled ? "CANCEL" : method) ?? "Event",
    details: details.filter(([, value]) => value.trim() !== ""),
    description: textIn(event, "description"),
  };
}

/** The events of a calendar part. `root` is the message that holds it. */
export async function invitationsIn(part: Part, root: Part, pacer: Pacer): Promise<Invitation[]> {
  const calendar = parseCalendar(part, root);
  if (!calendar) return [];
  const method = textIn(calendar, "method") || (part.contentType.parameters.get("method") ?? "");
  const invitations: Invitation[] = [];
  for (const event of eventsIn(calendar)) {
    if (pacer.due) await pacer.pause({ label: "Reading", done: invitations.length });
    invitations.push(invitationOf(event, method.toUpperCase()));
  }
  return invitations;
}
