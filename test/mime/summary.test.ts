import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { joinHtmlWords, stripHtml } from "../../src/mime/html/strip.ts";
import { countAttachments, previewOf, searchableText } from "../../src/mime/summary.ts";
import { attachment, base64, multipart, part, stored } from "../support/mime.ts";

const plain = (text: string) => part("text/plain", text);

it.each([
  [plain("Ana wrote:\n\n> old\n\nNew\ntext\n-- \nAna"), "New text"],
  [plain("On Mon, 2 Mar 2020, Ana Lima\n<ana@example.org> wrote:\n> old\nNew"), "New"],
  [plain("  Ana> old\n=======\nNew"), "New"],
  [plain("-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA1\n\nNew\n-----BEGIN PGP SIGNATURE-----\nx"), "New"],
  [part("text/html", `<style>${"a{b:c}\n".repeat(5000)}</style><p>K&ouml;ln<p>&#8364;&nbsp;5`), "Köln € 5"],
  [multipart("alternative", plain("\n"), part("text/html", "<b>Rich</b>")), "Rich"],
  [multipart("alternative", plain("Plain"), part("text/html", "<b>Rich</b>")), "Plain"],
  [multipart("mixed", attachment("a.txt", "File", "text/plain"), plain("Text")), "Text"],
  [attachment("a.pdf", "File"), ""],
  [part("text/html", "<p>&Zcaron;i&zcaron;ka: <s>$5</s> $4<sup>50</sup>"), "Žižka: ~~$5~~ $4^50"],
  [part("text/html", "<b style='display:block'>12</b><b style='display:block'>3</b>"), "12 3"],
  [
    part("text/calendar", "BEGIN:VCALENDAR\nLOCATION:Hall\nSUMMARY;LANGUAGE=en:Tea\\, ca\n ke"),
    "Tea, cake Hall",
  ],
  [
    multipart(
      "alternative",
      plain("Voir en ligne"),
      part("text/html", "<p>La piscine ferme tout le mois de mai"),
    ),
    "La piscine ferme tout le mois de mai",
  ],
])("previews message %#", (source, preview) => {
  expect(previewOf(stored(source))).toBe(preview);
});

it("counts files, but not signatures, alternatives or a page's pictures", () => {
  const page = multipart("related", part("text/html", "<p>"), part("image/png; name=logo.png", ""));
  const files = [attachment("a.pdf", ""), part("image/jpeg", ""), part("message/rfc822", "\nx")];
  const content = multipart("mixed", multipart("alternative", plain("a"), page), ...files);
  expect(countAttachments(stored(multipart("signed", content, part("application/pgp-signature", ""))))).toBe(
    3,
  );
  expect(countAttachments(stored(plain("a")))).toBe(0);
});

it.each([
  ["image/jpeg; name=IMG_1.jpg", 100, 1],
  ["image/png", 100_000, 1],
  ["application/pdf", 100, 1],
  ["image/jpeg; name=image001.jpg", 5000, 0],
])("counts %s of %i bytes in a page as %i files", (type, size, count) => {
  const page = multipart("related", part("text/html", "<p>a"), part(type, "x".repeat(size)));
  expect(countAttachments(stored(multipart("alternative", plain("a"), page)))).toBe(count);
});

it("reads only the start of a huge message for a listing", () => {
  const message = stored(multipart("mixed", plain("Text"), part("video/mp4", "x".repeat(30e6))));
  const reads = vi.spyOn(message, "read");
  expect([previewOf(message), countAttachments(message)]).toEqual(["Text", 1]);
  expect(reads.mock.calls.reduce((sum, [, length]) => sum + length, 0)).toBeLessThan(5e6);
});

it("gives a search every text part, decoded, and no other part", () => {
  const source = multipart(
    "mixed",
    part("text/plain; charset=koi8-r", base64(Buffer.of(0xc4, 0xc1)), "Content-Transfer-Encoding: base64"),
    part("text/html", "<p>K=\n&ouml;<b>ln</b>", "Content-Transfer-Encoding: quoted-printable"),
    part("message/rfc822", "Subject: =?utf-8?q?Gr=C3=BC=C3=9Fe?=\n\nInner"),
    attachment("budget.pdf", "Secret"),
  );
  expect(searchableText(stored(source))).toBe("да\n\nKöln\nSubject: Grüße\nInner\nbudget.pdf");
});

it("leaves every word of a page whole in the stripped text that a search looks at first", () => {
  const pieces = [
    "a",
    "b",
    " ",
    "\n",
    "<b>",
    "</b>",
    "<p>",
    "<p\nid=a>",
    "<",
    ">",
    "<!--",
    "-->",
    "&#97;",
    "&#98",
  ];
  const pages = fc.array(fc.constantFrom(...pieces, "&amp;", "&nbsp", "<style>", "</style>"), {
    maxLength: 30,
  });
  fc.assert(
    fc.property(pages, (page) => {
      const rough = joinHtmlWords(page.join(""));
      for (const word of stripHtml(page.join("")).match(/\w+/g) ?? []) expect(rough).toContain(word);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
