import { isAscii } from "node:buffer";
import fc from "fast-check";
import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { reencodeMessage, SEVEN_BIT } from "../../../src/mime/write/reencode.ts";
import { mail } from "../../support/home.ts";

const text = (body: string) =>
  `Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\n${body}`;
const multipart = (subtype: string, boundary: string, parts: string[]) =>
  `Content-Type: multipart/${subtype}; boundary="${boundary}"\n\n${parts.map((part) => `--${boundary}\n${part}\n`).join("")}--${boundary}--\n`;
const asSevenBit = (message: Buffer) => reencodeMessage(message, SEVEN_BIT);
const converted = (message: string) => asSevenBit(Buffer.from(message)).toString();

it("keeps the text of every part", async () => {
  const body = fc.string({
    unit: fc.constantFrom("é", "日", "=", " ", "\n", ".", "--b", "x".repeat(70)),
    minLength: 1,
  });
  const property = fc.asyncProperty(fc.array(body, { minLength: 1, maxLength: 3 }), async (bodies) => {
    const parts = bodies.map((each) => `Content-Disposition: attachment\n${text(each)}`);
    const after = asSevenBit(Buffer.from(multipart("mixed", "b.1", parts)));
    expect(isAscii(after)).toBe(true);
    const { attachments } = await simpleParser(after);
    expect(attachments.map(({ content }) => content.toString())).toEqual(bodies);
  });
  await fc.assert(property, { numRuns: 60, seed: 1 });
});

it("declares a message that is not MIME", () => {
  expect(converted(mail({}, "Très\n"))).toContain(
    "MIME-Version: 1.0\nContent-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: quoted-printable\n\nTr=C3=A8s\n",
  );
});

it("leaves a signed part as it is, and refuses if it cannot", () => {
  const signed = (body: string) => multipart("signed", "s", [text(body), "\nsignature"]);
  expect(converted(multipart("mixed", "m", [signed("plain  "), text("é")]))).toContain(signed("plain  "));
  expect(() => converted(signed("é"))).toThrow("break its signature");
});

it("goes into an enclosed message, or encodes it whole if its header is not ASCII", () => {
  const enclosing = (message: string) => converted(`Content-Type: message/rfc822\n\n${message}`);
  expect(enclosing(`Subject: a\n${text("é\n")}`)).toMatch(/message\/rfc822.*Subject: a\n.*\n\n=C3=A9\n$/s);
  const [header, body] = enclosing("Subject: é\n\nHi\n").split("\n\n");
  expect([header.includes("message/global"), Buffer.from(body, "base64").toString()]).toEqual([
    true,
    "Subject: é\r\n\r\nHi\r\n",
  ]);
});
