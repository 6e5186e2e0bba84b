import { readFileSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import type ICAL from "ical.js";
import { attempt, UserError } from "../../base/errors.ts";
import {
  attendeeAddress,
  attendeesOf,
  cancelCalendar,
  RSVP_ANSWERS,
  type RsvpAnswer,
  replyCalendar,
} from "../../compose/template/itip.ts";
import { runFormat } from "../../format/machine.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { dateText } from "../../header/date.ts";
import { loadFormat } from "../../mail/rows/format-choice.ts";
import { eventsIn, parseCalendar, textIn } from "../../mime/calendar/parse.ts";
import { endOf, shownDate, timesIn } from "../../mime/calendar/times.ts";
import { describePart } from "../../mime/parse/describe.ts";
import { Region } from "../../mime/region.ts";
import { formatHost } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { decodeUserFile } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";

const MAX_ATTENDEES_SHOWN = 20;

function calendarIn(text: string, name: string): ICAL.Component {
  const part = describePart(
    Region.holding(name, Buffer.from(`Content-Type: text/calendar; charset=utf-8\n\n${text}`)),
  );
  const calendar = parseCalendar(part, part);
  if (!calendar || eventsIn(calendar).length === 0)
    throw new UserError(`${name}: there is no event in it that can be read`);
  return calendar;
}

function nameOf(person: ICAL.Property): string {
  return String(person.getParameter("cn") ?? attendeeAddress(person));
}

function componentOf(event: ICAL.Component, name: string): string | undefined {
  if (name === "method") return textIn(event.parent, name);
  if (name === "organizer") return event.getAllProperties(name).map(nameOf)[0];
  if (name === "dtstart" || name === "dtend") {
    // An event with no end lasts for its DURATION, or no time at all.
    const [start] = timesIn(event, "dtstart");
    const time = timesIn(event, name)[0] ?? (start && endOf(event, start));
    return time && dateText(shownDate(time));
  }
  if (name !== "attendees") return textIn(event, name);
  const names = attendeesOf(event).map(nameOf);
  const more = names.length > MAX_ATTENDEES_SHOWN ? ", ..." : "";
  // As in nmh, this component brings its own label.
  return names.length > 0 ? `Attendees: ${names.slice(0, MAX_ATTENDEES_SHOWN).join(", ")}${more}` : undefined;
}

function formatEvents(store: MailStore, args: Arguments, calendar: ICAL.Component): string {
  const { format } = loadFormat(store, formatChoice(args) ?? { form: "mhical.24hour" });
  const host = formatHost(store);
  const texts = eventsIn(calendar).map((event) => {
    const component = (name: string): string | undefined =>
      safeText(componentOf(event, name) ?? "") || undefined;
    return runFormat(format, host, { component, width: 0 }).replace(/(?<!\n)$/, "\n");
  });
  return texts.join("\n");
}

function ownAddress(store: MailStore, calendar: ICAL.Component): string {
  const user = new User(store);
  const invited = new Set(eventsIn(calendar).flatMap(attendeesOf).map(attendeeAddress));
  const own = [...invited].filter((text) => parseAddresses(text).some((address) => user.isMine(address)));
  const [address, another] = own;
  if (address && !another) return address;
  const found = another
    ? `several of your addresses are invited (${own.join(", ")})`
    : "none of your addresses is invited";
  throw new UserError(`${found}; name one with -attendee`);
}

function answerOf(typed: string): RsvpAnswer {
  const answer = (Object.keys(RSVP_ANSWERS) as RsvpAnswer[]).find((name) => name === typed.toLowerCase());
  if (!answer) throw new UserError(`bad argument -reply ${typed}: expected accept, decline or tentative`);
  return answer;
}

function outputFor(store: MailStore, args: Arguments, calendar: ICAL.Component): string {
  const action = args.last("reply", "cancel");
  if (!action) return formatEvents(store, args, calendar);
  const { value: answer } = action;
  const text =
    answer === undefined
      ? cancelCalendar(calendar)
      : replyCalendar(calendar, args.text("attendee") ?? ownAddress(store, calendar), answerOf(answer));
  const type = `Content-Type: text/calendar; method="${action.name.toUpperCase()}"; charset="UTF-8"\n\n`;
  return (args.flag("contenttype") ? type : "") + safeText(text);
}

export const mhical = defineCommand({
  summary: "Show the event in an iCalendar file, or make the calendar that answers or cancels it.",
  usage: "",
  switches: {
    ...FORMAT_SWITCHES,
    reply: { argument: "answer", completes: Object.keys(RSVP_ANSWERS), help: "accept, decline or tentative" },
    cancel: { help: "cancel the event" },
    attendee: { argument: "address", help: "the one of your addresses that answers" },
    contenttype: {
      negatable: true,
      help: "start a reply or a cancellation with its Content-Type, for mhbuild",
    },
    infile: { argument: "file", completes: "file", takesDash: true, help: "read this, not standard input" },
    outfile: {
      argument: "file",
      completes: "file",
      takesDash: true,
      help: "write this, not standard output",
    },
    unfold: { help: "only print the input, with its folded lines joined" },
    debug: { ignored: true, help: "the parser has nothing to show" },
  },
  async run(context, args) {
    const { store, out } = context;
    const [infile, outfile] = [args.text("infile") ?? "-", args.text("outfile") ?? "-"];
    const bytes =
      infile === "-" ? await buffer(context.input()) : attempt(`read ${infile}`, () => readFileSync(infile));
    // A fold may fall inside a character.
    const unfolded = bytes.includes(0)
      ? bytes
      : Buffer.from(bytes.toString("latin1").replace(/\r?\n[ \t]/g, ""), "latin1");
    const text = decodeUserFile(unfolded);
    const name = infile === "-" ? "standard input" : infile;
    const output = args.flag("unfold") ? safeText(text) : outputFor(store, args, calendarIn(text, name));
    if (outfile === "-") out.write(output);
    else attempt(`write ${outfile}`, () => writeFileSync(outfile, output));
  },
});
