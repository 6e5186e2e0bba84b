import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { attachmentsOf } from "../../../src/mime/attachments.ts";
import { contentOf } from "../../../src/mime/content.ts";
import { allParts } from "../../../src/mime/part.ts";
import { quotableText } from "../../../src/mime/read.ts";
import { MAX_DEPTH, structureOf } from "../../../src/mime/structure.ts";
import { countAttachments, previewOf, searchableText } from "../../../src/mime/summary.ts";
import { MAX_PARTS, MAX_UNWRAPPED_BYTES } from "../../../src/mime/unwrap/step.ts";
import { Home } from "../../support/home.ts";
import { attachment, base64, multipart, part, stored, textOf } from "../../support/mime.ts";
import { compressedRtf, signedData, smime, tnef, uuencode, winmail } from "../../support/wrappings.ts";

const [TEXT, RTF, HTML] = [0x1000, 0x1009, 0x1013];
const WORDS = "Grüße from the mill";
const plain = (text: string) => part("text/plain", text);
const filesOf = (source: string) =>
  attachmentsOf(structureOf(stored(source))).map((file) => [file.name, contentOf(file)]);

/** Each makes a message of some words and a file named plan.pdf. */
const WRAPPINGS = {
  "winmail.dat": (file) => winmail(tnef({ [TEXT]: WORDS }, { "plan.pdf": file })),
  "S/MIME": (file) => smime(signedData(multipart("mixed", plain(WORDS), attachment("plan.pdf", file)))),
  "streamed S/MIME": (file) =>
    smime(signedData(multipart("mixed", plain(WORDS), attachment("plan.pdf", file)), 50)),
  "inline uuencode": (file) => plain(`${WORDS}\n\n${uuencode("plan.pdf", file)}`),
  "inline uuencode with CRLF and cut spaces": (file) =>
    plain(`${WORDS}\n${uuencode("plan.pdf", file).replaceAll("`", " ").replace(/ *\n/g, "\r\n")}`),
  "inline base64": (file) => plain(`${WORDS}\nbegin-base64 644 plan.pdf\n${base64(file)}====\n`),
  "uuencode as an encoding": (file) =>
    multipart(
      "mixed",
      plain(WORDS),
      part("application/pdf; name=plan.pdf", uuencode("x", file), "Content-Transfer-Encoding: X-UUE"),
    ),
  "one inside another": (file) =>
    smime(
      signedData(
        plain(uuencode("winmail.dat", tnef({ [HTML]: Buffer.from(`<p>${WORDS}`) }, { "plan.pdf": file }))),
      ),
    ),
};

describe.each(Object.entries(WRAPPINGS))("%s", (_, wrap) => {
  it("reads the same in the text, the preview, the quote and the search", async () => {
    const source = wrap(Buffer.alloc(300_000, "plan"));
    expect(await textOf(source)).toMatch(
      new RegExp(`${WORDS}\\n\\n\\[[\\d.]+\\] plan.pdf  application/pdf  \\d+K$`),
    );
    expect(previewOf(stored(source))).toBe(WORDS);
    expect(await quotableText(stored(source), new Pacer())).toBe(`${WORDS}\n`);
    expect(searchableText(stored(source))).toMatch(new RegExp(`${WORDS}\\s+plan.pdf$`));
    expect(countAttachments(stored(source))).toBe(1);
  });

  it("gives back any file", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1, maxLength: 200, size: "max" }), (array) => {
        expect(filesOf(wrap(Buffer.from(array)))).toEqual([["plan.pdf", Buffer.from(array)]]);
      }),
    );
  });
});

it("lists and stores what is inside, and the wrapping itself when that is named", () => {
  const bytes = tnef({}, { "Invoice 12/2026.pdf": "paid" });
  const home = new Home().folder("inbox", [multipart("mixed", plain("Hi"), winmail(bytes))]);
  expect(home.tmh(["mhlist", "1"]).out).toMatch(/2 +application\/ms-tnef.*\n +2.1 +application\/pdf +4\n$/);
  home.tmh(["mhstore", "1", "-auto"]);
  home.tmh(["mhstore", "1", "-auto", "-part", "2"]);
  expect(home.read("Invoice 12_2026.pdf")).toBe("paid");
  expect(home.read("winmail.dat")).toBe(bytes.toString());
});

describe("Outlook's RTF", () => {
  const rtfText = (rtf: string) => textOf(winmail(tnef({ [RTF]: compressedRtf([...rtf]) })));

  it("is decompressed from the preset window, and from what it has just written", async () => {
    const tokens = [[0, 11], ..." ab", [207 + 12, 6], "}"];
    expect(await textOf(winmail(tnef({ [RTF]: compressedRtf(tokens) })))).toBe("abababab");
  });

  it("gives its words in their charsets, without its tables and pictures", async () => {
    const fonts = "{\\fonttbl{\\f0\\fcharset0 Arial;}{\\f1\\fcharset204 Cyr;}{\\f2\\fcharset134 Song;}}";
    const words =
      "K\\'f6ln {\\f1\\'e4\\'e0} {\\f2\\'c4\\'e3} \\u8364?5\\par\\{a\\}{\\*\\generator x}{\\pict 00ff}";
    expect(await rtfText(`{\\rtf1\\ansicpg1252${fonts}${words}}`)).toBe("Köln да 你 €5\n{a}");
  });

  it("gives the HTML that it was made from", async () => {
    const item = "{\\*\\htmltag0 <li>}\\htmlrtf\\bullet\\htmlrtf0 Tea{\\*\\mhtmltag0 <b>no}";
    expect(await rtfText(`{\\rtf1\\fromhtml1{\\*\\htmltag0 <ol>}${item}}`)).toBe("1. Tea");
  });

  it("is only named when it repeats the message's own text", async () => {
    const behind = (text: string) =>
      textOf(multipart("mixed", plain(text), winmail(tnef({ [TEXT]: "Tea at four" }))));
    expect(await behind("Tea at four")).toBe("Tea at four\n\n[2.1] text/plain  11B");
    expect(await behind("Tea")).toBe("Tea\n\nTea at four");
  });
});

describe("damage and limits", () => {
  it("shows a wrapping that is cut short as an attachment, with a notice", async () => {
    expect(await textOf(winmail(tnef({}, { a: "x".repeat(99) }).subarray(0, 90)))).toMatch(
      /TNEF data is damaged.*\n\n\[1\] winmail.dat/,
    );
    expect(await textOf(smime(signedData("x".repeat(99)).subarray(0, 120)))).toMatch(
      /S\/MIME data is damaged.*\n\n\[1\] smime.p7m/,
    );
    const cut = uuencode("a.zip", "x".repeat(99)).replace(/`\nend\n$/, "Bye\n");
    expect(await textOf(plain(cut))).toMatch(/damaged or cut short.*\n\n\[1\] a.zip.*\n\nBye$/);
  });

  it.each([9, 45, 300])("labels a uuencoded file of %i bytes with that size", async (size) => {
    expect(await textOf(plain(uuencode("a.pdf", "x".repeat(size))))).toBe(
      `[1] a.pdf  application/pdf  ${size}B`,
    );
  });

  it("leaves words that only look like uuencode", async () => {
    const text = "begin 100 metres on\nAND GO LEFT\nto the end";
    expect(await textOf(plain(text))).toBe(text);
  });

  it("reads any damaged wrapping without failing", async () => {
    const rtf = compressedRtf([[0, 11], ..." a{\\u-1?\\'e4}", [210, 17]]);
    const samples = [
      [winmail, tnef({ [RTF]: rtf }, { "a.txt": "text", "winmail.dat": tnef({ [TEXT]: "inner" }) })],
      [smime, signedData(plain("text"), 7)],
      [(bytes) => plain(bytes.toString("latin1")), Buffer.from(uuencode("a", "x".repeat(99)))],
    ];
    const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 10, 0x30, 0x7f, 0x80, 0xff)), {
      maxLength: 4,
    });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...samples),
        changes,
        fc.nat(40),
        async ([wrap, sample], edits, cut) => {
          const bytes = Buffer.from(sample.subarray(0, sample.length - cut));
          for (const [place, byte] of edits) bytes[place % bytes.length] = byte;
          expect(await textOf(wrap(bytes))).toMatch(/^[^\0-\x08\x0b-\x1f]+$/);
        },
      ),
      { numRuns: 1000 },
    );
  });

  it("stops at the limit of depth", async () => {
    let bytes = tnef({ [TEXT]: "core" });
    for (let depth = 0; depth < MAX_DEPTH; depth++) bytes = tnef({}, { "winmail.dat": bytes });
    expect(await textOf(winmail(bytes))).toMatch(/nested deeper than the limit of 50.*\n\n.*winmail.dat/);
  });

  it("stops at the limit of parts", async () => {
    const files = Object.fromEntries(Array.from({ length: MAX_PARTS + 1 }, (_, index) => [`f${index}`, "x"]));
    for (const source of [winmail(tnef({}, files)), plain(uuencode("a", "x").repeat(MAX_PARTS + 1))])
      expect(await textOf(source)).toContain("more parts than the limit of 5000");
  });

  it("counts every level of nesting against one limit of size", () => {
    let bytes = tnef({}, { big: Buffer.alloc(MAX_UNWRAPPED_BYTES / 8) });
    for (let depth = 0; depth < 8; depth++) bytes = tnef({}, { inner: bytes });
    const root = structureOf(
      stored(Buffer.concat([Buffer.from("Content-Type: application/ms-tnef\n\n"), bytes])),
    );
    expect(allParts(root).at(-1).notice).toContain("larger than the limit of 128 MB");
  });
});
