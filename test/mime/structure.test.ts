import fc from "fast-check";
import { expect, it } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { contentOf, decodedChunks } from "../../src/mime/content.ts";
import { allParts } from "../../src/mime/part.ts";
import { MAX_DEPTH, structureOf } from "../../src/mime/structure.ts";
import { MAX_PARTS } from "../../src/mime/unwrap/step.ts";
import { attachment, multipart, part, stored, textOf } from "../support/mime.ts";

const parse = (source: string) => structureOf(stored(source));
const bodies = (source: string) => parse(source).children.map(({ body }) => body.readAll().toString());

it("numbers alternatives from the last, and goes on inside an enclosed message", () => {
  const alternative = multipart("alternative", part("text/plain", "a"), part("text/html", "b"));
  const enclosed = part("message/rfc822", multipart("mixed", "\nc", attachment("d", "d")));
  const parts = allParts(parse(multipart("mixed", alternative, enclosed)));
  expect(parts.map(({ number, type }) => `${number} ${type}`)).toEqual([
    " multipart/mixed",
    "1 multipart/alternative",
    "1.1 text/html",
    "1.2 text/plain",
    "2 message/rfc822",
    "2 multipart/mixed",
    "2.1 text/plain",
    "2.2 application/pdf",
  ]);
});

it.each([
  ["CRLF", "boundary=b", "--b\r\n\r\none\r\n--b\r\n\r\ntwo\r\n--b--\r\n", ["one", "two"]],
  ["no last boundary", "boundary=b", "--b\n\none\n--b\n\ntwo\n", ["one", "two\n"]],
  ["a last boundary without dashes", "boundary=b", "--b\n\none\n--b\n\n", ["one"]],
  ["padding, preamble and epilogue", "BOUNDARY = b", "x\n--b \t\n\none\n--b-- \ny", ["one"]],
  ["a longer boundary in the text", "boundary=b", "--b\n\n--bb\nx--b\n--b--", ["--bb\nx--b"]],
  ["brackets in the boundary", 'boundary="a (b)"', "--a (b)\n\none\n--a (b)--", ["one"]],
  ["the wrong boundary named", "boundary=z", "--= b\nContent-Type: text/plain\n\none\n--= b--", ["one"]],
])("splits a multipart with %s", (_, parameter, body, expected) => {
  expect(bodies(part(`Multipart/Mixed; ${parameter}`, body))).toEqual(expected);
});

it("finds a boundary wherever it falls among the windows that are read", () => {
  for (let length = 256 * 1024 - 20; length < 256 * 1024 + 4; length++) {
    const source = part(
      "multipart/mixed; boundary=b",
      `--b\r\n\r\n${"x".repeat(length)}\r\n--b\r\n\r\ny\r\n--b--`,
    );
    expect(bodies(source).map((body) => body.length)).toEqual([length, 1]);
  }
});

it.each([
  ["filename*=utf-8''k%C3%B6ln.pdf", "köln.pdf"],
  ["filename*1*=%B6ln; filename*0*=UTF-8'de'k%C3;\n filename*2=\".pdf\"", "köln.pdf"],
  ["filename=x; filename*=iso-8859-1''k%F6ln.pdf", "köln.pdf"],
  ['filename="=?utf-8?B?a8M=?=\n =?utf-8?Q?=B6ln.pdf?="', "köln.pdf"],
  ["FileName=my report (1).pdf; size=3", "my report (1).pdf"],
  ['filename="a \\"b\\"; c.pdf" (a comment)', 'a "b"; c.pdf'],
  ['size=3 filename="köln.pdf"', "köln.pdf"],
])("reads the name in %s", (parameters, name) => {
  expect(parse(part("application/pdf", "", `Content-Disposition: attachment; ${parameters}`)).name).toBe(
    name,
  );
});

it("gives a notice past each limit, and none within it", async () => {
  const nested = (depth: number) => `${"Content-Type: message/rfc822\n\n".repeat(depth)}\ncore`;
  const wide = (count: number) => multipart("mixed", ...Array(count).fill("\nx"));
  expect(await textOf(nested(MAX_DEPTH))).toMatch(/core$/);
  expect(await textOf(nested(MAX_DEPTH + 1))).toContain("nested deeper than the limit of 50");
  expect(parse(wide(MAX_PARTS)).children).toHaveLength(MAX_PARTS);
  expect(await textOf(wide(MAX_PARTS + 1))).toContain("more parts than the limit of 5000");
  expect(await textOf(`${"X-Pad: x\n".repeat(200_000)}\nbody`)).toContain("larger than the limit of 1 MB");
});

it("decodes any content to the bytes that were sent, as a stream and at once", async () => {
  const quotedPrintable = (bytes: Buffer) =>
    bytes.toString("hex").replace(/../g, "=$&").replace(/.{72}/g, "$&= \r\n");
  await fc.assert(
    fc.asyncProperty(
      fc.uint8Array({ maxLength: 300, size: "max" }),
      fc.boolean(),
      async (array, isBase64) => {
        const bytes = Buffer.from(array);
        const encoded = part(
          "image/png",
          quotedPrintable(bytes),
          "Content-Transfer-Encoding: Quoted-Printable",
        );
        const parsed = parse(isBase64 ? attachment("a", bytes) : encoded);
        const chunks = [];
        for await (const chunk of decodedChunks(parsed, new Pacer())) chunks.push(chunk);
        expect(Buffer.concat(chunks)).toEqual(bytes);
        expect(contentOf(parsed)).toEqual(bytes);
      },
    ),
  );
});
