import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Header, MAX_HEADER_BYTES } from "../../src/header/fields.ts";

const headerOf = (bytes: string) => new Header(Buffer.from(bytes, "latin1"));
const CLEAN = "From: ana\nSubject: one\n two\n\nbody";

describe("a header", () => {
  it.each([
    ["clean", CLEAN],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["a byte-order mark", `\xef\xbb\xbf${CLEAN}`],
    ["an envelope line", `From ana@example.org Mon Mar  2 14:10:00 2020\n${CLEAN}`],
    ["names in any case", CLEAN.replace("From", "FROM").replace("Subject", "subject")],
    ["space before a colon", CLEAN.replace("From:", "From  :")],
    ["a malformed line", CLEAN.replace("Subject", "no field\n continued\nSubject")],
    ["a draft's dashes", CLEAN.replace("\n\n", "\n--------\n")],
    ["no blank line", CLEAN.replace("\n\n", "\n")],
  ])("reads the same with %s", (_, message) => {
    const header = headerOf(message);
    expect(header.fields().map(({ value }) => value)).toEqual([" ana\n", " one\n two\n"]);
    expect([header.get("from"), header.get("subject")]).toEqual([" ana\n", " one\n two\n"]);
    expect(message.slice(header.bodyOffset)).toBe("body");
  });

  it("finds each field of a name, and none of a longer name", () => {
    const header = headerOf("To: a\nTopic: x\nTo-o: y\nto: b");
    expect(header.all("to")).toEqual([" a\n", " b"]);
    expect(header.complete).toBe(false);
  });

  it.each([
    ["UTF-8 whatever the body's charset", "caf\xc3\xa9", "koi8-r", "café"],
    ["the body's charset", "\xf0\xd2\xc9\xd7\xc5\xd4", "koi8-r", "Привет"],
    ["Windows-1252 for want of better", "\x80 caf\xe9", "us-ascii", "€ café"],
    ["ISO-2022-JP", "\x1b$BF|K\\\x1b(B", "us-ascii", "日本"],
  ])("reads undeclared text as %s", (_, bytes, charset, expected) => {
    const header = headerOf(`Subject:${bytes}\nContent-Type: text/plain;\n charset="${charset}"\n\n`);
    expect(header.get("subject")).toBe(`${expected}\n`);
  });

  it("stops at its limit", () => {
    const header = headerOf(`From: a\n${"X: y\n".repeat(MAX_HEADER_BYTES / 4)}Subject: late\n\n`);
    expect([header.get("from"), header.get("subject")]).toEqual([" a\n", undefined]);
  });

  it("finds by name just what it lists, in any text", () => {
    const piece = fc.constantFrom("a", "A", "ab", ":", " ", "\t", "\n", "\n", "\r\n", "-", "\xe9", "a:");
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => {
        const message = pieces.join("");
        const header = headerOf(message);
        const listed = header.fields().filter(({ name }) => name.toLowerCase() === "a");
        expect(header.all("a")).toEqual(listed.map(({ value }) => value));
        expect(header.bodyOffset).toBeGreaterThanOrEqual(header.spans.at(-1)?.end ?? 0);
        expect(header.bodyOffset).toBeLessThanOrEqual(message.length);
      }),
      { numRuns: 2000 },
    );
  });
});

it.each([
  [
    "the first part",
    "Content-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: text/plain; charset=gbk\n\n",
  ],
  ["an encoded word", "Content-Type: text/plain; charset=utf-8\nTo: =?gbk?Q?a?= <a@example.org>\n\n"],
])("takes the charset of raw 8-bit text from %s", (_, rest) => {
  const header = new Header(Buffer.from(`Subject: \xbb\xe1\xd2\xe9\n${rest}`, "latin1"));
  expect(header.get("subject")).toBe(" 会议\n");
});
