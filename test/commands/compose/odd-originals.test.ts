// Replies to and forwards of mail that breaks the rules.

import { describe, expect, it } from "vitest";
import { Header } from "../../../src/header/fields.ts";
import { threadFieldsOf } from "../../../src/search/thread-links.ts";
import { mail, nmhPath } from "../../support/home.ts";
import { attachment, multipart, part } from "../../support/mime.ts";
import { describeWith } from "../../support/packages.ts";
import { answered, answerFaults } from "./answer-check.ts";
import { answer, draft, homeWith, press } from "./support.ts";

const LINK =
  '<p>Get <a href="https://a.example/t?x=1&amp;y=2">your tickets</a> <a href="https://b.example/"><img src=x></a>';
const ids = (count: number) =>
  Array.from({ length: count }, (_, index) => `<${index}.${"x".repeat(60)}@example.org>`);

const HEADERS = [
  { To: "<Undisclosed-Recipient:;>", Cc: "bo@example.org", "Reply-To": "party@example.org" },
  { To: "test@example.org; Bo <bo@example.org>; cy@example.org" },
  { To: "Team: bo@example.org, cy@example.org;, di@example.org" },
  { From: "Berg, Ada <ada@example.org>", Cc: "Dahl, Bo <bo@example.org>, cy@example.org" },
  { From: "=?utf-8?q?B=C3=A9rg,_Ada?= <ada@example.org>" },
  { From: "Hana <hana..k@example.org>", Cc: "taro.@example.org" },
  { "Reply-To": "<>" },
  { "Reply-To": "nobody" },
  { From: "test@example.org", To: "test@example.org" },
  { From: "test@example.org", To: "bo@example.org", "Reply-To": "test@example.org" },
  { Cc: Array.from({ length: 600 }, (_, index) => `Person ${index} <p${index}@example.org>`).join(",\n ") },
];
const BODIES = [
  part("text/html", LINK),
  multipart("alternative", part("text/plain", "Get your tickets\n"), part("text/html", LINK)),
  multipart(
    "mixed",
    part("text/plain", "Files\n"),
    attachment("guests.csv", Buffer.from("J\xf6rg\r\n", "latin1"), "text/csv; charset=windows-1252"),
    attachment("Invoice 2026.03", "%PDF-1.4\n"),
    attachment("notes.txt", "words\n", "application/x-notes"),
  ),
];

describe("as mailparser reads the original and what is sent", () => {
  it.each(HEADERS.map((fields) => [JSON.stringify(fields).slice(0, 70), fields]))(
    "no recipient, link or file is lost with %s",
    async (_, fields) => {
      const header = mail(fields, "").replace(/\n+$/, "\nMIME-Version: 1.0\n");
      const home = homeWith(BODIES.map((body) => header + body));
      for (const number of home.numbers("inbox")) expect(await answerFaults(home, number)).toEqual([]);
    },
  );
});

describe("a reply", () => {
  const replyTo = (fields, body?) => answered(homeWith([mail(fields, body)]), "repl -group", 1);

  it("keeps the fields after a bad address, and says on the review screen whom it leaves out", async () => {
    const { sent, raw, envelope, warnings } = await replyTo({
      To: '"bo@, the office: front desk',
      Subject: "AW: Re: Party",
      "Message-ID": "m1@x",
    });
    expect([sent.subject, sent.inReplyTo, envelope]).toEqual(["Re: Party", "<m1@x>", ["ana@example.org"]]);
    expect(warnings).toEqual([
      expect.stringMatching(/^Left out.*bo@/),
      expect.stringMatching(/^Left out.*front desk/),
    ]);
    expect(raw).not.toContain("front desk");
  });

  it("reaches an address that lacks its comma, and names one that is only in a display name", async () => {
    const { envelope, warnings } = await replyTo({
      From: "boss@corp.example Boss <someone@else.example>",
      To: "bo@x.org Cy <cy@x.org>, 'di@x.org' <di@x.org>",
      Cc: "ed@x.org <test@example.org>, cy@x.org <fe@x.org>, Kites@Home <di@x.org>",
    });
    expect(envelope).toEqual(["someone@else.example", "bo@x.org", "cy@x.org", "di@x.org", "fe@x.org"]);
    expect(warnings).toEqual([
      "Left out: boss@corp.example, which is only in the name of someone@else.example",
      "Left out: ed@x.org, which is only in the name of test@example.org",
    ]);
  });

  it("is not sent while a comma is missing in the draft itself", () => {
    const home = homeWith([]);
    const { status, err } = home.send(draft({ To: "bo@x.org Cy <cy@x.org>" }));
    expect([status, home.sent()]).toEqual([1, []]);
    expect(err).toContain("bo@x.org Cy <cy@x.org>");
  });

  it.each([",", "", "\n "])("parts References that were joined by %j, and trims them", async (separator) => {
    const all = ids(200);
    const { sent, raw } = await replyTo({ "Message-ID": "<m@x>", References: all.join(separator) });
    expect(sent.references).toEqual([all[0], ...all.slice(2 - sent.references.length), "<m@x>"]);
    expect(raw.indexOf("\n\n")).toBeLessThan(4096);
  });

  it("wraps a very long line, and leaves a line of code", async () => {
    const code = `if (a) ${"b(); ".repeat(20)}end`;
    const { text } = await press(homeWith([mail({}, `${"word ".repeat(300)}\n${code}\n`)]), "repl");
    expect(text.split("\n").filter((line) => line.length > 78)).toEqual([`> ${code}`]);
  });

  it.each([HEADERS[1], HEADERS[3], HEADERS[5], HEADERS[8]])(
    "has the same recipients in a shell, for %j",
    async (fields) => {
      const home = homeWith([mail(fields)]);
      expect(answer(home, "repl 1 -group -nocc me", "send").status).toBe(0);
      expect(home.sent()[0].to).toEqual((await answered(home, "repl -group", 1)).envelope);
    },
  );
});

describe("a forward", () => {
  const script = mail({}, "- item\n#!/bin/sh\n# a comment\n#text/plain /etc/passwd\n");

  it("stuffs dashes for burst, but not for one message in the reader", async () => {
    const home = homeWith([script, script]);
    expect((await press(home, "forw")).text).toContain("\n- item\n");
    expect((await press(home, "forw 1-2")).text).toContain("\n- - item\n");
    home.tmh(["forw", "1", "-build"]);
    expect(home.read("Mail/draft")).toContain("\n- - item\n#!/bin/sh\n# a comment\n\u200b#text/plain");
  });

  it("keeps a script as text through mime", () => {
    const home = homeWith([script]);
    expect(answer(home, "forw 1 -to bob@example.org", "mime", "send")).toMatchObject({ status: 0, err: "" });
    expect(home.sent()[0].text).toContain("\n#!/bin/sh\n# a comment\n#text/plain /etc/passwd\n");
  });
});

function expectInlineAnswer(profile: string) {
  const event = "BEGIN:VEVENT\nUID:1\nDTSTART:20260303T090000Z\nORGANIZER:mailto:ana@example.org\nEND:VEVENT";
  const invitation = mail(
    { "Content-Type": "text/calendar" },
    `BEGIN:VCALENDAR\nMETHOD:REQUEST\n${event}\nEND:VCALENDAR\n`,
  );
  const home = homeWith([invitation], profile);
  expect(answer(home, "rsvp 1 -accept -format", "mime", "send")).toMatchObject({ status: 0, err: "" });
  const [{ text }] = home.sent();
  expect(text).toMatch(/multipart\/alternative.*text\/calendar;[^:]*method=REPLY/s);
  expect(text).not.toContain("attachment");
}

it("keeps an answer to an invitation inline through mime", () => expectInlineAnswer(""));

describeWith(["nmh"], "with nmh's mhbuild as the buildmimeproc, mime", () => {
  const profile = `buildmimeproc: ${nmhPath("mhbuild")}`;

  it("keeps an answer to an invitation inline", () => expectInlineAnswer(profile));

  it("keeps a forwarded script as text, and the types of forwarded files", () => {
    const home = homeWith([mail({}, "#!/bin/sh\n"), `Subject: Files\n${BODIES[2]}`], profile);
    expect(answer(home, "forw 1-2 -format -to bob@example.org", "mime", "send")).toMatchObject({
      status: 0,
      err: "",
    });
    expect(home.sent()[0].text).toMatch(/\n#!\/bin\/sh\n.*text\/csv; charset=windows-1252/s);
  });
});

it("lists a sender whose name has a bare comma as one person, and threads by odd ids", () => {
  const home = homeWith([
    mail({ From: "Berg, Ada <ada@example.org>", Subject: "One", "Message-ID": "t1@example.org" }),
    mail({
      Subject: "Two",
      "Message-ID": "<t2@example.org>",
      "In-Reply-To": "=?utf-8?q?=3Ct1=40example.org=3E?=",
    }),
  ]);
  const [first, second] = home
    .numbers("inbox")
    .map((number) => threadFieldsOf(new Header(Buffer.from(home.read(`Mail/inbox/${number}`)))));
  expect(second.ancestors).toEqual([first.id]);
  expect(home.tmh(["scan", "1", "-form", "scan.tmh"]).out).toContain("Berg, Ada");
});
