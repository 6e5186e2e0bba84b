import fc from "fast-check";
import iconv from "iconv-lite";
import { simpleParser } from "mailparser";
import { describe, expect, it } from "vitest";
import { Aliases } from "../../../src/compose/addresses/aliases.ts";
import { DraftText } from "../../../src/compose/draft/draft-text.ts";
import { buildOutgoing } from "../../../src/compose/send/outgoing.ts";
import { draft } from "../../commands/compose/support.ts";
import { Home } from "../../support/home.ts";

const home = new Home();

async function build(content: string | Buffer) {
  const options = { aliases: new Aliases([]), width: 72 };
  const { content: raw } = await buildOutgoing(
    home.store(),
    new DraftText("draft", Buffer.from(content)),
    options,
  );
  return { raw: raw.toString("latin1"), parsed: await simpleParser(raw) };
}

const character = fc.constantFrom(...'ab.=?_-"\\,;()<é中😀');
const phrase = (size: fc.Size) =>
  fc
    .array(fc.string({ unit: character, minLength: 1, size }), { minLength: 1 })
    .map((words) => words.join(" "));

describe("a draft as MIME", () => {
  it("is short lines of ASCII that decode to what was written", async () => {
    const line = fc.oneof(phrase("medium"), fc.constantFrom("", "From here", ".", "space ", "\ttab"));
    const property = fc.asyncProperty(
      phrase("small"),
      phrase("small"),
      fc.array(line),
      async (name, subject, lines) => {
        const body = `start\n${lines.join("\n")}\n`;
        const quoted = `"é${name.replace(/["\\]/g, "\\$&")}"`;
        const file = home.write(`files/é${name.slice(0, 40).toWellFormed().trim()}`, body);
        const { raw, parsed } = await build(
          draft({ To: `${quoted} <a@x.example>`, Subject: subject, Attach: file }, body),
        );
        expect(raw).not.toMatch(/[^\n\t -~]|[^\n]{100}/);
        expect([parsed.to.value, parsed.subject, parsed.text]).toEqual([
          [{ name: `é${name}`, address: "a@x.example" }],
          subject,
          body,
        ]);
        expect(parsed.attachments).toMatchObject([
          { filename: file.split("/").at(-1), content: Buffer.from(body) },
        ]);
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });

  it("splits a subject or a line that is one endless word", async () => {
    const long = "x".repeat(3000);
    const { raw, parsed } = await build(draft({ Subject: long }, `${long}\n`));
    expect(raw).not.toMatch(/.{79}/);
    expect([parsed.subject, parsed.text]).toEqual([long, `${long}\n`]);
  });

  const clean = draft({ Subject: "Café €5" }, "Café €5\n");
  const labelled = clean.replace("Subject", "Content-Type: text/plain; charset=us-ascii\nSubject");
  it.each([
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["a byte-order mark", `\ufeff${clean}`],
    ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["Windows-1252", iconv.encode(clean, "windows-1252")],
    ["capitals, and a blank line for the dashes", clean.replace("To:", "TO :").replace("--------", "")],
    ["no last newline", clean.trimEnd()],
    ["a template's wrong charset", labelled],
    ["a template's wrong charset, in Windows-1252", iconv.encode(labelled, "windows-1252")],
  ])("is the same when saved with %s", async (_, content) => {
    const { parsed } = await build(content);
    expect([parsed.to.text, parsed.subject, parsed.text]).toEqual([
      "ana@example.org",
      "Café €5",
      "Café €5\n",
    ]);
  });

  it("keeps MIME that is there already, and adds attachments beside it", async () => {
    const body = "--b\nContent-Type: text/plain; charset=koi8-r\n\n\xc4\xc1\n--b--\n";
    const fields = {
      "MIME-Version": "1.0",
      "Content-Type": "multipart/mixed; boundary=b",
      Attach: home.write("a.png", "\0"),
    };
    const { raw, parsed } = await build(Buffer.from(draft(fields, body), "latin1"));
    expect(raw.match(/MIME-Version/g)).toHaveLength(1);
    expect([parsed.text, parsed.attachments[0].contentType]).toEqual(["да", "image/png"]);
  });

  it("does not pass off attached text in a legacy charset as ASCII", async () => {
    const { raw } = await build(draft({ Attach: home.write("notes.txt", Buffer.from("caf\xe9", "latin1")) }));
    expect(raw).toContain("text/plain; charset=unknown-8bit");
  });

  it("merges repeated address fields, and keeps the user's own Message-ID", async () => {
    const { raw } = await build(`to: b@x.example\n${draft({ "Message-Id": "<mine@x>" })}`);
    expect(raw.match(/^(to|message-id):.*/gim)).toEqual([
      "to: b@x.example, ana@example.org",
      "Message-Id: <mine@x>",
    ]);
  });
});
