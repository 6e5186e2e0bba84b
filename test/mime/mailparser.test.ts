// mailparser is the reference implementation for our part tree, and reads the List-* fields.
import fc from "fast-check";
import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { Header } from "../../src/header/fields.ts";
import { attachmentsOf } from "../../src/mime/attachments.ts";
import { contentOf } from "../../src/mime/content.ts";
import { base64Decoder } from "../../src/mime/encodings/base64.ts";
import { quotedPrintableDecoder } from "../../src/mime/encodings/quoted-printable.ts";
import { uuencodeDecoder } from "../../src/mime/encodings/uuencode.ts";
import { mailingListOf } from "../../src/mime/mailing-list.ts";
import { allParts, isInlineText } from "../../src/mime/part.ts";
import { structureOf } from "../../src/mime/structure.ts";
import { startOfText } from "../../src/mime/text/part-text.ts";
import { base64, multipart, part, stored } from "../support/mime.ts";
import { uuencode } from "../support/wrappings.ts";

function quotedPrintable(bytes: Buffer) {
  const escaped = (character) => `=${Buffer.from(character, "latin1").toString("hex").toUpperCase()}`;
  return bytes
    .toString("latin1")
    .replace(/[^!-<>-~]|-/g, escaped)
    .replace(/(?:=..|[^=]){1,20}/g, "$&=\n");
}

function brokenAnywhere(bytes: Buffer) {
  return quotedPrintable(bytes).replaceAll("=\n", "").replace(/.{7}/g, "$&=\n");
}

const encodings = fc.constantFrom(
  ["base64", base64],
  ["Quoted-Printable", quotedPrintable],
  ["quoted-printable", brokenAnywhere],
);
const words = fc.array(fc.constantFrom("tea", "Köln", "=41", "--", "a_b", "é;"), {
  minLength: 1,
  maxLength: 8,
});

const text = fc
  .tuple(words, fc.constantFrom("utf-8", "latin1"), encodings)
  .map(([list, charset, [name, encode]]) =>
    part(
      `text/plain; charset=${charset}`,
      encode(Buffer.from(list.join(" "), charset)),
      `Content-Transfer-Encoding: ${name}`,
    ),
  );

const names = fc.tuple(words, fc.nat(2)).map(([list, form]) => {
  const name = `${list.join(" ")}.bin`;
  if (form === 0) return `filename*=utf-8''${encodeURIComponent(name)}`;
  return form === 1 ? `filename="=?utf-8?B?${Buffer.from(name).toString("base64")}?="` : `filename="${name}"`;
});

const file = fc
  .tuple(
    fc.constantFrom("image/png", "Application/PDF"),
    names,
    fc.uint8Array({ minLength: 1, maxLength: 200 }),
    encodings,
  )
  .map(([type, name, array, [encoding, encode]]) =>
    part(
      type,
      encode(Buffer.from(array)),
      `Content-Disposition: attachment;\n ${name}`,
      `Content-Transfer-Encoding: ${encoding}`,
    ),
  );

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof({ maxDepth: 3 }, text, file, tie("branch"), tie("branch")),
  branch: fc
    .tuple(fc.constantFrom("mixed", "related"), fc.array(tie("tree"), { minLength: 1, maxLength: 3 }))
    .map(([subtype, parts]) => multipart(subtype, ...parts)),
}));

it("finds the texts and the files that mailparser finds", async () => {
  await fc.assert(
    fc.asyncProperty(tree, fc.constantFrom("\n", "\r\n"), async (written, lineEnd) => {
      const source = written.replaceAll("\n", lineEnd);
      const theirs = await simpleParser(source, { skipTextToHtml: true, skipTextLinks: true });
      const root = structureOf(stored(source));
      expect(attachmentsOf(root).map((found) => [found.type, found.name, contentOf(found)])).toEqual(
        theirs.attachments.map(({ contentType, filename, content }) => [contentType, filename, content]),
      );
      const texts = allParts(root).filter(isInlineText);
      expect(texts.map((found) => startOfText(found, root, found.body.size)).join("\n")).toBe(
        theirs.text ?? "",
      );
    }),
    { numRuns: 200 },
  );
});

it.each([
  ["base64", base64Decoder, base64],
  ["quoted-printable", quotedPrintableDecoder, quotedPrintable],
  ["uuencode", uuencodeDecoder, (bytes) => uuencode("a", bytes)],
])("decodes %s to the same bytes wherever it is cut", (_, makeDecoder, encode) => {
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 200, size: "max" }),
      fc.integer({ min: 1, max: 90 }),
      (array, step) => {
        const encoded = Buffer.from(encode(Buffer.from(array)));
        const decode = makeDecoder();
        const pieces = [];
        for (let start = 0; start < encoded.length; start += step)
          pieces.push(decode(encoded.subarray(start, start + step), start + step >= encoded.length));
        expect(Buffer.concat(pieces)).toEqual(Buffer.from(array));
      },
    ),
  );
});

const listOf = (field: string) => mailingListOf(new Header(Buffer.from(`${field}\n\n`)));

it.each([
  ["<mailto:kites@example.org?subject=a%20b> (moderated)", "kites@example.org"],
  [
    "<https://example.org/post>,\n <MAILTO:a%2Bb@exam\n ple.org>, <mailto:other@example.org>",
    "a+b@example.org",
  ],
  ["kites@example.org", "kites@example.org"],
  ["NO (announcements only)", undefined],
  ["<mailto:a@example.org%0ABcc:b@example.org>", undefined],
])("takes from List-Post: %j the address %s", async (value, address) => {
  expect((await listOf(`List-Post: ${value}`)).post).toBe(address);
});

it("offers every way to leave a list, each address whole", async () => {
  const { links } = await listOf(
    "List-Unsubscribe: (Here) <https://a.example/?e=b@c.example&l=1,2>, <mailto:off@a.example?subject=x>",
  );
  expect(links.map(({ url }) => url)).toEqual([
    "https://a.example/?e=b@c.example&l=1,2",
    "mailto:off@a.example?subject=x",
  ]);
});
