import { expect, it } from "vitest";
import { attachment, multipart, part, textOf } from "../support/mime.ts";

const OUTLOOK_ZONE = `BEGIN:VTIMEZONE
TZID:W. Europe Standard Time
BEGIN:STANDARD
DTSTART:16010101T030000
TZOFFSETTO:+0100
RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10
END:STANDARD
BEGIN:DAYLIGHT
DTSTART:16010101T020000
TZOFFSETTO:+0200
RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=3
END:DAYLIGHT
END:VTIMEZONE`;

function calendar(event: string) {
  const text = `BEGIN:VCALENDAR\nMETHOD:REQUEST\n${OUTLOOK_ZONE}\nBEGIN:VEVENT\n${event}\nEND:VEVENT\nEND:VCALENDAR\n`;
  return text.replaceAll("\n", "\r\n");
}

it("shows what, when, where and who, once, beside the text that it is an alternative to", async () => {
  const text = calendar(`SUMMARY:Budget\\, rev\n iew
DTSTART:20260302T141000Z
DURATION:PT1H30M
RRULE:FREQ=WEEKLY;INTERVAL=2;BYDAY=MO;COUNT=4
LOCATION:Room 2
ORGANIZER;CN="Lima: Ana":mailto:ana@example.org
ATTENDEE;PARTSTAT=ACCEPTED:MAILTO:ravi@example.org`);
  const alternative = multipart("alternative", part("text/plain", "Come!"), part("text/calendar", text));
  const shown = await textOf(multipart("mixed", alternative, attachment("a.ics", text, "application/ics")));
  expect(shown.replace(/ +\d+B$/gm, "")).toBe(`Come!

[1.1] text/calendar
Invitation
What:    Budget, review
When:    Mon, 2 Mar 2026 14:10 to 15:40 (local time, +0000)
Repeats: every 2 weeks, on Monday, 4 times
Where:   Room 2
From:    Lima: Ana <ana@example.org>
Who:     ravi@example.org (accepted)

[2] a.ics  application/ics`);
});

it.each([
  ["DTSTART;TZID=America/New_York:20260701T220000", "Thu, 2 Jul 2026 02:00 (local time, +0000)"],
  ['DTSTART;TZID="W. Europe Standard Time":20260328T120000', "Sat, 28 Mar 2026 11:00 (local time, +0000)"],
  ["DTSTART;TZID=W. Europe Standard Time:20260329T120000", "Sun, 29 Mar 2026 10:00 (local time, +0000)"],
  ["DTSTART;TZID=W. Europe Standard Time:20261025T120000", "Sun, 25 Oct 2026 11:00 (local time, +0000)"],
  ["DTSTART;TZID=Nowhere:20260302T090000", "Mon, 2 Mar 2026 09:00 (Nowhere)"],
  ["DTSTART:20260302T230000\nDTEND:20260303T010000", "Mon, 2 Mar 2026 23:00 to Tue, 3 Mar 2026 01:00"],
  ["DTSTART;VALUE=DATE:20260302\nDTEND;VALUE=DATE:20260303", "Mon, 2 Mar 2026, all day"],
  ["DTSTART:20260302\nDTEND:20260304", "Mon, 2 Mar 2026 to Tue, 3 Mar 2026, all day"],
  ["DTSTART:soon", "soon"],
])("reads %j", async (times, when) => {
  expect((await textOf(part("text/calendar", calendar(times)))).split("\n").at(-1)).toBe(`When:    ${when}`);
});
