import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Cancelled } from "../../src/base/errors.ts";
import { Pacer } from "../../src/base/pacer.ts";
import { quotableText, readMessage } from "../../src/mime/read.ts";
import { previewOf, searchableText } from "../../src/mime/summary.ts";
import { MAX_LINE_CHARACTERS } from "../../src/mime/text/lines.ts";
import { attachment, base64, multipart, part, read, stored, textOf } from "../support/mime.ts";

const BASE64 = "Content-Transfer-Encoding: base64";
const plain = (text: string) => part("text/plain", text);
const html = (text: string) => part("text/html", text);
const latin1 = (text: string) => Buffer.from(text, "latin1");

describe("mail as it really arrives", () => {
  const TEXT = "Grüße aus Köln, “5 €”";
  const CP1252 = "Gr\xfc\xdfe aus K\xf6ln, \x935 \x80\x94";
  const clean = `Subject: Hi\n${part("text/plain; charset=utf-8", `${TEXT}\n`)}`;
  it.each([
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["a BOM", `\ufeff${clean}`],
    ["a From line", `From ana Mon Mar  2 14:10:00 2020\n${clean}`],
    ["no last newline", clean.trimEnd()],
    ["a malformed line", clean.replace("\n", "\nno colon here\n")],
    ["upper case", `CONTENT-TYPE: TEXT/PLAIN; CHARSET=UTF-8\n${BASE64.toUpperCase()}\n\n${base64(TEXT)}`],
    ["a type without a subtype", part("text", TEXT)],
    ["UTF-8 called ASCII", part("text/plain; charset=us-ascii", TEXT)],
    ["Windows-1252 called Latin-1", latin1(part("text/plain; charset=iso-8859-1", CP1252))],
    ["an unknown charset", latin1(part("text/plain; charset=default", CP1252))],
    [
      "UTF-16",
      part("text/plain; charset=utf-16", base64(Buffer.from(`\ufeff${TEXT}\r\n`, "utf16le")), BASE64),
    ],
    ["base64 padded on every line", part("text/plain", [...TEXT].map(base64).join(""), BASE64)],
    ["base64 that is plain text", part("text/plain", TEXT, BASE64)],
    ["no boundary in a multipart", part("multipart/mixed; boundary=b", TEXT)],
    ["HTML called plain", plain(`<html><p>${TEXT}</html>`)],
    ["text/enriched", part("text/enriched", `<bold>${TEXT.replace(" ", "</bold>\n")}`)],
  ])("gives the same text everywhere with %s", async (_, source) => {
    expect(await textOf(source)).toBe(TEXT);
    expect(await quotableText(stored(source), new Pacer())).toBe(`${TEXT}\n`);
    expect(previewOf(stored(source))).toBe(TEXT);
    expect(searchableText(stored(source))).toContain(TEXT);
  });

  it.each([
    ["a meta tag", html('<meta content="text/html; charset=koi8-r"><p>\xc4\xc1')],
    ["the message's type", part("multipart/mixed; boundary=b; charset=koi8-r", "--b\n\n\xc4\xc1\n--b--")],
    ["the subject", "Subject: =?koi8-r?Q?=C4?=\n\n\xc4\xc1"],
  ])("takes a missing charset from %s", async (_, source) => {
    expect(await textOf(latin1(source))).toBe("да");
  });

  it("keeps a list's footer after base64 and after HTML", async () => {
    const footer = "____\nA list\n<list@example.org>";
    expect(await textOf(part("text/plain", base64("Hi\r\n") + footer, BASE64))).toBe(`Hi\n${footer}`);
    expect(await textOf(html(`<html>Hi</html>\n${footer}`))).toBe(`Hi\n\n${footer}`);
  });

  it("says what it could not decode, and shows the rest", async () => {
    const unknown = part("text/plain", "begin", "Content-Transfer-Encoding: x-btoa");
    const text = await textOf(
      multipart("mixed", part("text/plain", "SGVs*bG8=", BASE64), unknown, plain("Rest")),
    );
    expect(text).toMatch(/damaged.*\nHello\n\n.*"x-btoa" is unknown.*\nbegin\n\nRest$/);
  });
});

describe("multiparts", () => {
  const both = multipart("alternative", plain("Plain"), html("<p>Rich"));

  it("shows the plain alternative, or HTML when asked", async () => {
    expect(await read(both)).toMatchObject({
      lines: [{ text: "Plain" }],
      hasAlternative: true,
      showsHtml: false,
    });
    expect(await read(both, true)).toMatchObject({
      lines: [{ text: "Rich" }],
      hasAlternative: true,
      showsHtml: true,
    });
  });

  it("shows HTML where the plain part is empty", async () => {
    const source = multipart("alternative", plain(" \n\n"), html("<p>Rich"));
    expect(await read(source)).toMatchObject({ lines: [{ text: "Rich" }], hasAlternative: false });
  });

  const NEWS = "<h1>Spring term</h1><p>Lessons begin on Monday at nine, and the pool is shut until May.";
  it.each([
    ["an apology", "Ihr Programm kann kein HTML anzeigen: https://example.org/web", NEWS, true],
    [
      "an apology without spaces",
      "请使用浏览器查看",
      "<p>春季学期星期一上午九点开始上课，游泳池五月以前关闭。",
      true,
    ],
    ["tags", "<p>Lessons&nbsp;begin</p>", "<p>Lessons&nbsp;begin</p>", true],
    ["a style sheet", "td { font-size: 9px; padding: 0 } Lessons", "<p>Lessons", true],
    [
      "the same words",
      "Spring term\nLessons begin on Monday at nine, and the pool is shut until May.",
      NEWS,
      false,
    ],
    ["words about tags", "Write <b>a</b><br>", "<p>Write &lt;b&gt;a&lt;/b&gt;&lt;br&gt;", false],
  ])("chooses between HTML and a plain part of %s, for a quote too", async (_, text, page, showsHtml) => {
    const source = multipart("alternative", plain(text), html(page));
    const quote = (form) => quotableText(stored(source), new Pacer(), { form });
    expect(await read(source)).toMatchObject({ showsHtml, hasAlternative: true });
    expect(await quote(undefined)).toBe(await quote(showsHtml ? "html" : "plain"));
    expect(await quote("plain")).toBe(`${text}\n`);
  });

  it("names a photo and an unnamed file that only the other alternative has", async () => {
    const page = multipart("related", html("<p>Look"), part("image/heic; name=a.heic", "x"));
    const source = multipart("alternative", plain("Look"), multipart("mixed", page, part("audio/mp4", "x")));
    expect(await textOf(source)).toBe("Look\n\n[1.1.2] a.heic  image/heic  1B\n[1.2] audio/mp4  1B");
  });

  it("names attachments, even one inside the alternative that is not shown", async () => {
    const rich = multipart("mixed", html("<p>Rich"), attachment("budget.pdf", Buffer.alloc(84_400)));
    const source = multipart("alternative", plain("Plain"), rich);
    expect(await textOf(source)).toBe("Plain\n\n[1.2] budget.pdf  application/pdf  84K");
    expect((await read(source)).parts.map(({ number }) => number)).toEqual(["1.1", "1.2", "2"]);
    expect(await quotableText(stored(source), new Pacer())).toBe("Plain\n");
  });

  it("shows the messages of a digest with their headers", async () => {
    const inner = "Received: x\nFrom: =?utf-8?q?J=C3=BC?= <j@example.org>\n\nOne";
    expect(await textOf(multipart("digest", `\n${inner}`))).toBe(
      `[1] message/rfc822  ${inner.length}B\nFrom:    Jü <j@example.org>\n\nOne`,
    );
  });

  it("looks into an enclosed message that is encoded, and into a report", async () => {
    const status = part("message/delivery-status", "Status: 5.1.1");
    const source = multipart(
      "report",
      status,
      part("message/rfc822", base64("Subject: Lost\n\nText"), BASE64),
    );
    expect(await textOf(source)).toMatch(/^Status: 5.1.1\n\n\[2\].*\nSubject: Lost\n\nText$/);
  });

  it("says that mail is signed or encrypted", async () => {
    const signed = multipart("signed", plain("Hi"), part("application/pgp-signature", "x"));
    expect(await textOf(signed)).toBe("[Signed. The signature was not checked.]\n\nHi");
    for (const source of [
      multipart("encrypted", part("application/pgp-encrypted", "Version: 1"), attachment("a", "x")),
      part("application/pkcs7-mime; smime-type=enveloped-data", "x"),
      plain("-----BEGIN PGP MESSAGE-----\nx"),
    ])
      expect(await textOf(source)).toMatch(/^\[Encrypted/);
  });
});

describe("plain text", () => {
  it("joins flowed lines, each depth of quoting by itself", async () => {
    const body = ">> a \n>> b \n> c\n From d \ne\n-- \nf\n";
    expect(await textOf(part("text/plain; format=Flowed", body))).toBe(">> a b \n> c\nFrom d e\n-- \nf");
    expect(await textOf(part("text/plain; format=flowed; delsp=yes", "日 \n本\n"))).toBe("日本");
  });

  it("tells quotes, patches and signatures apart", async () => {
    const expected = [
      ["> > old", "quote", 2],
      [">From here", "text", 0],
      ["- a list item", "text", 0],
      ["diff --git a/x b/x", "patch-file", 0],
      ["--- a/x", "patch-file", 0],
      ["+++ b/x", "patch-file", 0],
      ["@@ -1,2 +1,2 @@", "patch-hunk", 0],
      ["-- ", "patch-removed", 0],
      ["+new", "patch-added", 0],
      [" > same", "text", 0],
      ["-- ", "signature", 0],
      ["Ana", "signature", 0],
    ];
    const { lines } = await read(plain(expected.map(([text]) => text).join("\n")));
    expect(lines.map(({ text, role, depth }) => [text, role, depth])).toEqual(expected);
  });

  it("collects each address once, without the sentence's punctuation", async () => {
    const body = "(see http://a.example/x). <https://b.example/y_(z)>, www.c.example! http://a.example/x";
    const { links } = await read(`List-Unsubscribe: <mailto:off@example.org>\n${plain(body)}`);
    expect(links.map(({ url }) => url)).toEqual([
      "http://a.example/x",
      "https://b.example/y_(z)",
      "http://www.c.example",
      "mailto:off@example.org",
    ]);
  });
});

describe("large bodies", () => {
  it("cuts a huge line in pieces and loses nothing", async () => {
    const line = `x${"😀".repeat(250_000)}`;
    const pieces = (await read(plain(line))).lines.map(({ text }) => text);
    expect(pieces.every((piece) => piece.length <= MAX_LINE_CHARACTERS && piece.isWellFormed())).toBe(true);
    expect(pieces.join("") === line).toBe(true);
  });

  it.each(["text/plain", "text/html"])("stops reading %s when told to", async (type) => {
    const message = stored(part(type, "<div>a\n".repeat(1e6)));
    await expect(readMessage(message, { pacer: new Pacer(AbortSignal.abort()) })).rejects.toBeInstanceOf(
      Cancelled,
    );
  });
});

it("lets no control character out of any message", async () => {
  const harm = fc.constantFrom(..."\x1b[2J \x9b \u202e \x07 \r \0 &#27; &#x202e; =1B %1B".split(" "));
  const syntax = fc.constantFrom(
    ..."\n|\n\n|\n--b\n|text| http://a.example/|<a href='http://a.example/|'>|</a>|<pre>".split("|"),
    ..."<img alt='|<td>|<table>|\nSubject: =?utf-8?q?|?=|\nSUMMARY:".split("|"),
  );
  const heads = fc.constantFrom(
    "Content-Type: text/html\n\n<p>",
    "Content-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: a/",
    "Content-Type: a/b; name*=utf-8''",
    "Content-Type: message/rfc822\n\nSubject: ",
    "Content-Type: text/calendar\n\nBEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:",
    "Content-Transfer-Encoding: quoted-printable\n\n",
    "Content-Transfer-Encoding: ",
  );
  await fc.assert(
    fc.asyncProperty(
      heads,
      fc.array(fc.oneof(harm, syntax), { maxLength: 30, size: "max" }),
      async (head, pieces) => {
        const source = head + pieces.join("");
        const { lines, links } = await read(source);
        const shown = [...lines.map(({ text }) => text), ...links.flatMap(({ url, label }) => [url, label])];
        expect(shown.join("") + previewOf(stored(source))).not.toMatch(/[\0-\x08\n-\x1f\x7f-\x9f\u202e]/);
      },
    ),
    { numRuns: 1000 },
  );
});

it("previews no armour, even from the HTML copy of inline PGP", () => {
  const armour = "-----BEGIN PGP MESSAGE-----\n\nhF4DPRysQG1RDlwS\n=AAAA\n-----END PGP MESSAGE-----\n";
  const copies = [part("text/plain", armour), part("text/html", armour.replaceAll("\n", "<br>"))];
  expect(previewOf(stored(multipart("alternative", ...copies)))).toBe("");
});
