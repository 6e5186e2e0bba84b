import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, it, onTestFinished } from "vitest";
import { decodeText, decodeUserFile, setFallbackCharset } from "../../src/text/charset.ts";

const hex = (digits: string) => Buffer.from(digits, "hex");

it.each([
  ["iso-8859-1", "93619480", "“a”€"],
  ["ISO_8859-1:1987", "e9", "é"],
  ["iso-8859-1", "c3a9", "é"],
  ["iso-8859-15", "a4", "€"],
  ["us-ascii", "c3a9", "é"],
  ["us-ascii", "e9", "é"],
  ["utf-8", "6be96c6e", "kéln"],
  ["utf-8", "c3a920c3a920e9", "é é é"],
  ["utf-8", "efbbbf61", "a"],
  ["x-no-such", "e9", "é"],
  ["base64", "61", "a"],
  ["constructor", "61", "a"],
  ["ISO-2022-JP", "1b2442467c1b28421b24424b5c1b2842", "日本"],
  [undefined, "1b2442467c4b5c1b2842", "日本"],
  ["iso-2022-jp", "93fa967b", "日本"],
  ["iso-2022-jp", "c6fccbdc", "日本"],
  ["gb2312", "d6d0e946", "中镕"],
  ["x-gbk", "d6d0", "中"],
  ["big5", "a4a4a4e5", "中文"],
  ["ks_c_5601-1987", "c7d1", "한"],
  ["euc-kr", "8c63", "똠"],
  ["Shift_JIS", "93fa", "日"],
  ["KOI8-R", "c4c1", "да"],
  ["iso-8859-8-i", "e0", "א"],
  ["utf-16", "feff00e9", "é"],
  ["utf-16le", "e900", "é"],
  ["utf-8", "fffee900", "é"],
  ["unicode-1-1-utf-7", "2b414f6b2d", "é"],
])("reads %s bytes %s as %s", (label, digits, text) => {
  expect(decodeText(hex(digits), label)).toBe(text);
});

it("tries UTF-8, then the hint, then the fallback", () => {
  onTestFinished(() => void setFallbackCharset());
  expect(setFallbackCharset("no-such")).toBe(false);
  expect(setFallbackCharset("windows-1251")).toBe(true);
  expect(decodeText(Buffer.from("да"), undefined, "koi8-r")).toBe("да");
  expect(decodeText(hex("c4c1"), undefined, "koi8-r")).toBe("да");
  expect(decodeText(hex("e4e0"), undefined, "utf-8")).toBe("да");
});

it("reads a user's file however it was saved", () => {
  expect(decodeUserFile(Buffer.from("\ufeffé\r\nb\r", "utf16le"))).toBe("é\nb\n");
});

it("gives text for any bytes under any label", () => {
  const labels = fc.oneof(fc.string(), fc.constantFrom("utf-16", "utf-32", "utf-7", "iso-2022-jp", "gbk"));
  fc.assert(
    fc.property(
      fc.uint8Array(),
      labels,
      (bytes, label) => typeof decodeText(Buffer.from(bytes), label) === "string",
    ),
  );
});

const SAMPLES = [
  ["koi8-r", "Спасибо за письмо. Мы получили ваш заказ и отправим его завтра утром."],
  ["windows-1251", "Спасибо за письмо. Мы получили ваш заказ и отправим его завтра утром."],
  ["gbk", "谢谢你的来信。我们已经收到你的订单，明天上午就会发出。"],
  ["big5", "謝謝你的來信。我們已經收到你的訂單，明天上午就會發出。"],
  ["shift_jis", "お手紙をありがとうございました。ご注文の品は明日の朝に発送いたします。"],
  ["euc-kr", "편지 감사합니다. 주문하신 물건은 내일 아침에 보내 드리겠습니다."],
  ["iso-8859-7", "Ευχαριστούμε για το γράμμα σας. Η παραγγελία θα σταλεί αύριο το πρωί."],
  [
    "iso-8859-2",
    "Dziękujemy za list. Państwa zamówienie zostało przyjęte i będzie wysłane jutro, a rachunek dołączymy do przesyłki.",
  ],
];

it.each(SAMPLES)(
  "detects %s without a label or under UTF-8's, and UTF-8 under its label",
  (charset, text) => {
    expect(decodeText(iconv.encode(text, charset))).toBe(text);
    expect(decodeText(iconv.encode(text, charset), "utf-8")).toBe(text);
    expect(decodeText(Buffer.from(text), charset)).toBe(text);
  },
);

it.each([
  "Chère collègue, la dernière réunion a été très brève; même la deuxième fenêtre était fermée.",
  "Kære alle, mødet på fredag er udsat. Søren og Bjørn prøver at få et større lokale før næste måned.",
  "¤º°`°º¤ø,¸¸,ø¤º°`°º¤ø,¸¸,ø¤º° ¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯¯",
])("leaves Western text as it is: %s", (text) => {
  expect(decodeText(Buffer.from(text, "latin1"))).toBe(text);
});

it.each([
  ["gbk", "谢谢"],
  ["koi8-r", "её"],
])("believes %s for a few bytes that are UTF-8 by chance", (charset, text) => {
  expect(decodeText(iconv.encode(text, charset), charset)).toBe(text);
});

it("puts the user's fallback before detection", () => {
  onTestFinished(() => void setFallbackCharset());
  const bytes = iconv.encode(SAMPLES[0][1], "koi8-r");
  setFallbackCharset("windows-1252");
  expect(decodeText(bytes)).toBe(iconv.decode(bytes, "windows-1252"));
});
