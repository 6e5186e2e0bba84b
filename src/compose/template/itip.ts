// iTIP's REPLY and CANCEL calendars (RFC 5546).
import ICAL from "ical.js";
import { packageVersion } from "../../base/package.ts";
import { eventsIn, textIn } from "../../mime/calendar/parse.ts";

/** Each answer's PARTSTAT, and the word that goes before the summary. */
export const RSVP_ANSWERS = {
  accept: { status: "ACCEPTED", word: "Accepted" },
  tentative: { status: "TENTATIVE", word: "Tentative" },
  decline: { status: "DECLINED", word: "Declined" },
} as const;
export type RsvpAnswer = keyof typeof RSVP_ANSWERS;

export function attendeesOf(event: ICAL.Component): ICAL.Property[] {
  return event.getAllProperties("attendee");
}

/** The mailbox of an ATTENDEE or an ORGANIZER. */
export function attendeeAddress(person: ICAL.Property): string {
  return String(person.getFirstValue() ?? "").replace(/^mailto:/i, "");
}

/** A copy of the calendar under another method, with `change` made to each event. Lines end in LF. */
function deriveCalendar(
  original: ICAL.Component,
  method: string,
  word: string,
  change: (event: ICAL.Component) => void,
): string {
  const calendar = new ICAL.Component(structuredClone(original.toJSON()));
  calendar.updatePropertyWithValue("prodid", `-//tmh//tmh ${packageVersion()}//EN`);
  calendar.updatePropertyWithValue("method", method);
  for (const event of eventsIn(calendar)) {
    event.removeAllSubcomponents("valarm");
    event.updatePropertyWithValue("dtstamp", ICAL.Time.fromJSDate(new Date(), true));
    if (event.hasProperty("summary"))
      event.updatePropertyWithValue("summary", `${word}: ${textIn(event, "summary")}`);
    change(event);
  }
  return `${calendar.toString().replaceAll("\r\n", "\n")}\n`;
}

/** A reply names one attendee only, who is added if the invitation came through a list. */
export function replyCalendar(invitation: ICAL.Component, address: string, answer: RsvpAnswer): string {
  const { status, word } = RSVP_ANSWERS[answer];
  return deriveCalendar(invitation, "REPLY", word, (event) => {
    const attendees = [...attendeesOf(event)];
    const invited = attendees.find(
      (person) => attendeeAddress(person).toLowerCase() === address.toLowerCase(),
    );
    for (const other of attendees.filter((person) => person !== invited)) event.removeProperty(other);
    const attendee = invited ?? event.addPropertyWithValue("attendee", `mailto:${address}`);
    attendee.setParameter("partstat", status);
    attendee.removeParameter("rsvp");
  });
}

export function cancelCalendar(invitation: ICAL.Component): string {
  return deriveCalendar(invitation, "CANCEL", "Cancelled", (event) => {
    event.updatePropertyWithValue("sequence", (Number(textIn(event, "sequence")) || 0) + 1);
    event.updatePropertyWithValue("status", "CANCELLED");
  });
}
