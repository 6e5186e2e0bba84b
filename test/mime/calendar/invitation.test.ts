import fc from "fast-check";
import { expect, it } from "vitest";
import { attachment, multipart, part, textOf } from "../../support/mime.ts";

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

const factsOf = async (event: string, zone = "") =>
  (await textOf(part("text/calendar", calendar(event).replace("BEGIN:VEVENT", `${zone}BEGIN:VEVENT`))))
    .split("\n")
    .slice(1);

function zone(name: string, ...observances: string[]) {
  const inside = observances.map((lines) => `BEGIN:STANDARD\n${lines}\nEND:STANDARD\n`);
  return `BEGIN:VTIMEZONE\nTZID:${name}\n${inside.join("")}END:VTIMEZONE\n`;
}

it.each([
  [
    "a name that the system takes for another place",
    zone("BST", "DTSTART:19700101T000000\nTZOFFSETTO:+0100"),
    "11:00",
  ],
  [
    "lists of dates",
    zone(
      "BST",
      "DTSTART:20241027T020000\nTZOFFSETTO:+0000\nRDATE:20251026T020000,20261025T020000",
      "DTSTART:20240331T010000\nTZOFFSETTO:+0100\nRDATE:20250330T010000,20260329T010000",
    ),
    "11:00",
  ],
  [
    "days of the month",
    zone(
      "BST",
      "DTSTART:19700922T000000\nTZOFFSETTO:+0330\nRRULE:FREQ=YEARLY;BYMONTH=9;BYMONTHDAY=22",
      "DTSTART:19700322T000000\nTZOFFSETTO:+0430\nRRULE:FREQ=YEARLY;BYMONTH=3;BYDAY=SU;BYMONTHDAY=8,9,10,11,12,13,14",
    ),
    "07:30",
  ],
  [
    "a summer time that was given up",
    zone(
      "BST",
      "DTSTART:19701025T030000\nTZOFFSETTO:+0300\nRRULE:FREQ=YEARLY;BYMONTH=10;BYDAY=-1SU;UNTIL=20101030T230000Z",
      "DTSTART:19700329T020000\nTZOFFSETTO:+0400\nRRULE:FREQ=YEARLY;BYMONTH=3;BYDAY=-1SU;UNTIL=20100327T230000Z",
    ),
    "09:00",
  ],
  [
    "a rule without end",
    zone("BST", "DTSTART:19700101T000000\nTZOFFSETTO:+0200\nRRULE:FREQ=SECONDLY"),
    "10:00",
  ],
  ["nothing", "", "12:00 (BST)"],
])("goes by a zone that is defined by %s", async (_, definition, time) => {
  expect((await factsOf("DTSTART;TZID=BST:20260701T120000", definition))[1]).toContain(`1 Jul 2026 ${time}`);
});

// 20:00 in Denver is 03:00 on the next day in UTC, and 08:00 in Tokyo is 23:00 on the day before.
const DENVER = "DTSTART;TZID=America/Denver:20260130T200000";
const TOKYO = "DTSTART;TZID=Asia/Tokyo:20260105T080000";
const NOON = "DTSTART:20260130T120000Z";
it.each([
  [NOON, "FREQ=MONTHLY;BYDAY=-1FR", "monthly, on the last Friday"],
  [NOON, "FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-2", "monthly, on the second to last weekday"],
  [
    NOON,
    "FREQ=MONTHLY;INTERVAL=3;BYMONTHDAY=1,22,-1",
    "every 3 months, on the 1st, the 22nd and the last day",
  ],
  [NOON, "FREQ=YEARLY;BYMONTH=11;BYDAY=4TH", "yearly, on the fourth Thursday, in November"],
  [NOON, "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR", "weekly, on every weekday"],
  [
    DENVER,
    "FREQ=WEEKLY;BYDAY=FR,SA;UNTIL=20260227",
    "weekly, on Saturday and Sunday, until Sat, 28 Feb 2026",
  ],
  [DENVER, "FREQ=MONTHLY;BYDAY=-1FR", "monthly, on the day after the last Friday"],
  [TOKYO, "FREQ=WEEKLY;UNTIL=20260201T230000Z", "weekly, on Sunday, until Sun, 1 Feb 2026"],
  [TOKYO, "FREQ=MONTHLY", "monthly, on the 4th"],
])("says %s with %s in words", async (start, rule, words) => {
  expect((await factsOf(`${start}\nRRULE:${rule}`))[2]).toBe(`Repeats: ${words}`);
});

it("says what is cancelled, moved or left out", async () => {
  expect((await factsOf(`${NOON}\nSTATUS:cancelled`))[0]).toBe("Cancelled");
  expect(await factsOf(`${NOON}\nRECURRENCE-ID:20260128T090000Z`)).toContain(
    "Was:     Wed, 28 Jan 2026 09:00",
  );
  expect(await factsOf(`${NOON}\nEXDATE:20260206T120000Z,20260213T120000Z`)).toContain(
    "Except:  Fri, 6 Feb 2026; Fri, 13 Feb 2026",
  );
});

it("shows the description and the joining link, unless the text has said the same", async () => {
  const event = part(
    "text/calendar",
    calendar(`${NOON}\nDESCRIPTION:Bring\\ncake\nX-GOOGLE-CONFERENCE:https://meet.example/a`),
  );
  const behind = (text: string) => textOf(multipart("mixed", part("text/plain", text), event));
  expect(await behind("See you")).toMatch(/Join: {4}https:\/\/meet.example\/a\n\nBring\ncake$/);
  expect(await behind("Bring cake")).toMatch(/meet.example\/a$/);
});

it("reads a character that a fold has cut, and goes on past a bad line and a missing end", async () => {
  const source = part("text/calendar", "BEGIN:VCALENDAR\nBEGIN:VEVENT\nnonsense\nSUMMARY:K\xc3\r\n \xb6ln\n");
  expect(await textOf(Buffer.from(source, "latin1"))).toMatch(/What: {4}Köln$/);
});

it("reads any calendar without failing", async () => {
  const line = fc.tuple(
    fc.constantFrom(
      ..."DTSTART DTEND DURATION RRULE RDATE EXDATE RECURRENCE-ID ATTENDEE BEGIN END URL".split(" "),
    ),
    fc.constantFrom(
      "",
      ";TZID=W. Europe Standard Time",
      ";VALUE=DATE",
      ";VALUE=PERIOD",
      ";VALUE=RECUR",
      ';CN="',
    ),
    fc.constantFrom(
      ...[
        "",
        "x",
        "VEVENT",
        "20260130",
        "20261340T990000Z",
        "00000101T000000",
        "99991231T235959Z",
        "PT1H",
        "P9999W",
      ],
      ...["FREQ=YEARLY;UNTIL=x", "FREQ=MONTHLY;BYDAY=9XX", "BYMONTH=1", "20260130T120000Z/PT1H"],
    ),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 8 }), async (lines) => {
      const event = lines.map(([name, parameter, value]) => `${name}${parameter}:${value}`).join("\n");
      expect(await textOf(part("text/calendar", calendar(event)))).toMatch(
        /^\[1\] text\/calendar(?!.*(NaN|undefined))/s,
      );
    }),
    { numRuns: 1000 },
  );
});
