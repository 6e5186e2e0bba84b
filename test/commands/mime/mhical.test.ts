import { expect, it } from "vitest";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { Session } from "../../support/session.ts";

const INVITATION = `BEGIN:VCALENDAR
VERSION:2.0
PRODID:x
METHOD:REQUEST
BEGIN:VEVENT
UID:1
DTSTAMP:20200101T000000Z
ORGANIZER;CN=Ana Lima:mailto:ana@example.org
ATTENDEE;CN=Test;PARTSTAT=NEEDS-ACTION;RSVP=TRUE:mailto:test@example.org
ATTENDEE:mailto:ben@example.org
SUMMARY:Lun
 ch
LOCATION:Here
SEQUENCE:1
STATUS:CONFIRMED
DTSTART:20200302T141000Z
DTEND:20200302T151000Z
BEGIN:VALARM
ACTION:DISPLAY
END:VALARM
END:VEVENT
END:VCALENDAR
`;

const home = new Home();
const path = home.write("lunch.ics", INVITATION);

describeWith(["nmh"], "mhical prints what nmh's prints", () => {
  it.each(["", "-form mhical.12hour", "-reply accept -contenttype", "-reply decline", "-cancel", "-unfold"])(
    "with %j",
    (switches) => {
      const words = ["mhical", "-infile", path, ...switches.split(" ").filter(Boolean)];
      const [theirs, ours] = [home.nmh, home.tmh].map((run) =>
        run
          .call(home, words, { env: { TERM: "dumb" } })
          .out.replace(/^(PRODID|DTSTAMP):.*|(?<=Cancelled:) /gm, ""),
      );
      expect(ours).toContain("Lunch");
      expect(ours).toBe(theirs);
    },
  );
});

it("says why it cannot answer", async () => {
  const stranger = new Session(new Home("Local-Mailbox: cora@example.org\n"));
  expect((await stranger.run(`mhical -reply accept -infile ${path}`)).err).toContain(
    "name one with -attendee",
  );
  const asked = await stranger.must(`mhical -reply accept -attendee cora@example.org -infile ${path}`);
  expect(asked.match(/^ATTENDEE.*/gm)).toEqual(["ATTENDEE;PARTSTAT=ACCEPTED:mailto:cora@example.org"]);
  expect((await stranger.run(`mhical -infile ${home.write("junk", "junk")}`)).err).toContain(
    "junk: there is no event",
  );
});

it("answers an invitation for mhbuild, with no entry in the profile", () => {
  const original = home.write(
    "original",
    mail({ "Content-Type": "text/calendar; method=REQUEST" }, INVITATION),
  );
  const input = `To: ana@example.org\nNmh-mhbuild-file-text/calendar: ${original}\nNmh-mhbuild-args-text/calendar: -reply tentative\n\nMaybe.\n`;
  expect(home.tmh(["mhbuild", "-"], { input }).out).toMatch(
    /Maybe\..*text\/calendar; method=REPLY.*PARTSTAT=TENTATIVE/s,
  );
});

it.each([
  ["", "3 9:00"],
  ["DURATION:PT1H30M\n", "3 10:30"],
])("gives an event with no DTEND and %j an end", (duration, end) => {
  const input = `BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:20260303T090000\n${duration}END:VEVENT\nEND:VCALENDAR\n`;
  const format = "%(year{dtend}) %(mday{dtend}) %(hour{dtend}):%02(min{dtend})";
  expect(new Home().tmh(["mhical", "-format", format], { input }).out).toBe(`2026 ${end}\n`);
});
