import { simpleParser } from "mailparser";
import { describe, expect, it } from "vitest";
import { identityNamed } from "../../../src/compose/draft/identity.ts";
import { readIdentities } from "../../../src/profile/identities.ts";
import { mail } from "../../support/home.ts";
import { answer, homeWith, press } from "./support.ts";

const WORK = "Identity-work: Dana - Sales <dana@work.example> -signature .work -fcc +work/sent\n";
const DANA = "Dana - Sales <dana@work.example>";
const TEST_USER = "Test User <test@example.org>";

function workHome(fields = {}, profile = "") {
  const home = homeWith([mail({ To: "Someone <DANA@work.example>", ...fields })], WORK + profile);
  home.write(".work", "Sales\n");
  home.write(".signature", "\ufeff-- \r\nAt home\r\n");
  return home;
}

const fieldOf = (text: string, name: string) => new RegExp(`^${name}: *(.*)`, "im").exec(text)?.[1];

describe("who a draft is from", () => {
  it.each([
    [{}, DANA],
    [{ To: "list@x.example", "Delivered-To": "dana@work.example" }, DANA],
    [{ To: "bob@x.example, Boss <t@club.example>", Cc: "test@example.org" }, "Test User <t@club.example>"],
    [{ To: "anywhere@stranger.example" }, TEST_USER],
    [{ From: "dana@work.example", To: "test@example.org" }, DANA],
  ])("in a reply to %j is %s", async (fields, from) => {
    const home = workHome(fields, "Alternate-Mailboxes: *@club.example, anywhere");
    expect(fieldOf((await press(home, "repl")).text, "From")).toBe(from);
  });

  it("is chosen in a shell only by someone who has identities, or by -from", () => {
    const from = (home, line) =>
      answer(home, `${line} -build`).err || fieldOf(home.read("Mail/reply"), "From");
    const without = homeWith([mail({ To: "t@club.example" })], "Alternate-Mailboxes: t@club.example");
    expect(from(without, "repl 1")).toBe(TEST_USER);
    expect(from(workHome(), "repl 1")).toBe(DANA);
    expect(from(workHome({ To: "test@example.org" }), "repl 1 -from work")).toBe(DANA);
  });

  it("follows the folder's account, and files the copy with it", async () => {
    const account =
      "Account-club: imaps://t@club.example@imap.club.example +club -sync\nIdentity-club: t@club.example";
    const home = workHome({}, account).folder("club/old", [mail({ To: "list@x.example" })]);
    for (const line of ["comp", "repl"]) {
      const { text } = await press(home, line, home.store().folder("club/old"));
      expect([fieldOf(text, "From"), fieldOf(text, "Fcc")]).toEqual(["t@club.example", "+club/outbox"]);
    }
  });

  it("changes with its signature and its Fcc, and is then warned of", async () => {
    const home = workHome();
    const { draft, context, text } = await press(home, "repl");
    expect(text).toMatch(/Fcc: \+work\/sent\n[\s\S]*> Hello.\n\n-- \nSales\n$/);
    draft.setIdentity(context, identityNamed(context.store, "test@example.org"));
    expect(draft.summary(context)).toMatchObject({
      from: TEST_USER,
      fcc: ["+outbox"],
      text: expect.stringMatching(/> Hello.\n\n-- \nAt home\n$/),
      warnings: [expect.stringContaining("was written to dana@work.example")],
    });
  });

  it.each([
    ["Dana", /:\d+: Identity-x: expected one address/],
    ["d@x.example -sgn", /Identity-x: -sgn unknown/],
    ["d@x.example +sent", /unexpected "\+sent"/],
  ])("names the line of %s", (value, error) => {
    expect(() => readIdentities(homeWith([], `Identity-x: ${value}`).store().profile)).toThrow(error);
  });
});

describe("a signature", () => {
  it("that is missing is a warning", () => {
    const { status, err } = answer(homeWith([], WORK), "comp -from work -nowhatnowproc");
    expect([status, err]).toEqual([0, expect.stringMatching(/no signature file .*\.work\n/)]);
  });

  it("goes above a forward, and not into a template that has one or a shell's draft", async () => {
    const home = workHome({ To: "test@example.org" });
    expect((await press(home, "forw")).text).toContain("--------\n\n-- \nAt home\n\n------- Forwarded");
    answer(home, "comp -nowhatnowproc");
    expect(home.read("Mail/drafts/2")).not.toContain("At home");
    home.write("Mail/components", "To:\n--------\n\n-- \nMine\n");
    expect((await press(home, "comp")).text).not.toContain("At home");
  });
});

describe("a reply", () => {
  const LIST = { "List-Post": "<mailto:kites@lists.example>", Cc: "bob@x.example" };
  const FOLLOW_UP = { ...LIST, "Mail-Followup-To": "kites@lists.example, test@example.org, c@x.example" };

  it.each([
    ["repl -list", LIST, ["kites@lists.example"]],
    ["repl -list", FOLLOW_UP, ["kites@lists.example", "c@x.example"]],
    ["repl -group -form old", FOLLOW_UP, ["kites@lists.example", "c@x.example"]],
  ])("by %s to %j", async (line, fields, expected) => {
    const home = homeWith([mail(fields)]);
    home.write("Mail/old", "From: %(localmbox)\nTo: %{from}\ncc: %{cc}\n");
    const { draft, context } = await press(home, line);
    expect(draft.summary(context).recipients.map(({ address }) => address)).toEqual(expected);
  });

  it("to the list says so if there is none", async () => {
    await expect(press(homeWith([mail()]), "repl -list")).rejects.toThrow("not from a mailing list");
  });

  it("quotes the alternative that is on the screen, and takes the original out of the unseen sequence", async () => {
    const body = "--b\n\nPlain words\n--b\nContent-Type: text/html\n\n<p>Rich words\n--b--\n";
    const home = homeWith([]).folder(
      "inbox",
      [mail({ "Content-Type": "multipart/alternative; boundary=b" }, body)],
      "unseen: 1\n",
    );
    const showHtml = ({ view }) => Object.assign(view, { shownForm: () => "html" });
    expect((await press(home, "repl", undefined, 1, showHtml)).text).toContain("> Rich words");
    expect(home.read("Mail/inbox/.mh_sequences")).not.toContain("unseen");
  });
});

describe("rsvp", () => {
  const INVITATION = `BEGIN:VCALENDAR\nVERSION:2.0\nMETHOD:REQUEST\nBEGIN:VEVENT\nUID:u1\nSEQUENCE:2
DTSTART:20200302T140000Z\nSUMMARY:Plans\\nBcc: spy@x.example\nORGANIZER:mailto:boss@x.example
ATTENDEE:mailto:bob@x.example\nATTENDEE;RSVP=TRUE:MAILTO:dana@work.example\nEND:VEVENT\nEND:VCALENDAR\n`;

  it("answers the organizer, as the one who was invited", async () => {
    const home = workHome().folder("inbox", [mail({ "Content-Type": "text/calendar" }, INVITATION)]);
    const { draft, context } = await press(home, "rsvp -tentative");
    await draft.send(context);
    const [{ to, raw, text }] = home.sent();
    const { subject, attachments } = await simpleParser(raw);
    expect([to, subject]).toEqual([["boss@x.example"], "Tentative: Plans Bcc: spy@x.example"]);
    expect(text).toMatch(/^From: Dana.*multipart\/alternative.*text\/calendar;[^:]*method=REPLY/s);
    expect(`${attachments[0].content}`.match(/^(METHOD|UID|SEQUENCE|ATTENDEE).*/gm)).toEqual([
      "METHOD:REPLY",
      "UID:u1",
      "SEQUENCE:2",
      "ATTENDEE;PARTSTAT=TENTATIVE:MAILTO:dana@work.example",
    ]);
  });

  it("keeps the answer inline when mhbuild builds the message", async () => {
    const home = workHome().folder("inbox", [mail({ "Content-Type": "text/calendar" }, INVITATION)]);
    const { draft, context } = await press(home, "rsvp -accept");
    await draft.buildMime(context, []);
    await draft.send(context);
    const [{ text }] = home.sent();
    expect(text).toMatch(/multipart\/alternative.*text\/plain.*text\/calendar;[^:]*method=REPLY/s);
    expect(text).not.toContain("Content-Disposition");
  });

  it("refuses a message with no invitation", async () => {
    await expect(press(homeWith([mail()]), "rsvp -accept")).rejects.toThrow("holds no invitation");
  });
});
