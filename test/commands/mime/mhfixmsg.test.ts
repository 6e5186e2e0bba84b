import { existsSync } from "node:fs";
import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { withLittleSpace } from "../../support/receiving.ts";
import { Session } from "../../support/session.ts";

const LATIN =
  "Content-Type: text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\ncaf=E9\n";
const HTML = `Content-Type: text/html\nContent-Transfer-Encoding: base64\n\n${btoa("<p>Hi &amp; bye</p>\r\n")}\n`;

function multipart(type: string, parts: string[], boundary = "x") {
  return `Content-Type: multipart/${type}; boundary=${boundary}\n\n${parts.map((part) => `--x\n${part}\n`).join("")}--x--\n`;
}

const message = (content: string) => `Subject: =?iso-8859-1?q?d=E9j=E0?=\nMIME-Version: 1.0\n${content}`;

async function fixed(content: string, switches = "", profile = "") {
  const home = new Home(profile).folder("inbox", [message(content)]);
  await new Session(home).must(`mhfixmsg 1 ${switches}`);
  expect(home.read("Mail/inbox/,1")).toBe(message(content));
  expect((await new Session(home).run(`mhfixmsg 1 -verbose ${switches}`)).err, "a second run").toBe("");
  return home.read("Mail/inbox/1");
}

describeWith(["nmh"], "mhfixmsg leaves the parts that nmh's leaves", () => {
  it.each([
    [LATIN, "-textcharset utf-8"],
    [multipart("mixed", [LATIN, HTML], "wrong"), "-textcharset utf-8"],
    [multipart("alternative", [HTML]), "-decodetypes text/plain"],
    [multipart("alternative", [LATIN, HTML]), "-replacetextplain"],
  ])("of %j with %s", async (content, switches) => {
    const profile = "mhfixmsg-format-text/html: sed -e s/p/q/g -e s/.$// %F\n";
    const home = new Home(profile).folder("inbox", [
      message(content),
      await fixed(content, switches, profile),
    ]);
    expect(home.nmh(["mhfixmsg", "1", ...switches.split(" ")]).status).toBe(0);
    const seen = async (number: string) => {
      const { text, html } = await simpleParser(home.read(`Mail/inbox/${number}`));
      const types = home.nmh(["mhlist", number]).out.match(/\w+\/(?!subtype)\w+/g);
      return { types, text: text?.trim(), html, encoded: /base64/.test(home.read(`Mail/inbox/${number}`)) };
    };
    expect(await seen("2")).toEqual(await seen("1"));
  });
});

it("renders HTML itself, and decodes the header", async () => {
  const text = await fixed(HTML, "-decodeheaderfieldbodies utf-8");
  expect(text).toMatch(
    /^Subject: déjà\n.*multipart\/alternative.*text\/plain.*\nHi & bye\n.*text\/html.*<p>Hi &amp; bye<\/p>\n/s,
  );
});

it("repairs header fields, and splits a list's footer off base64", async () => {
  const file =
    'Content-Type: application/octet-stream; name="=?utf-8?q?=C3=A9.txt?=";\nContent-Transfer-Encoding: base64\n\naGkK\n\n-- \nThe list\n';
  const text = await fixed(
    `Content-Transfer-Encoding: base64\n${multipart("mixed", [file])}`,
    "-fixtype application/octet-stream",
    "mimetypeproc: echo image/x-found\n",
  );
  const { attachments, text: footer } = await simpleParser(text);
  expect([
    attachments.map(({ filename, contentType, content }) => [filename, contentType, `${content}`]),
    footer?.trim(),
  ]).toEqual([[["é.txt", "image/x-found", "hi\n"]], "-- \nThe list"]);
});

it("touches nothing that is signed, plain already, or would lose characters", async () => {
  const messages = [mail(), message(multipart("signed", [HTML, LATIN])), message(LATIN)];
  const home = new Home().folder("inbox", messages);
  const session = new Session(home);
  await session.must("mhfixmsg 1 2");
  const { out, err, status } = await session.run("mhfixmsg 3 -textcharset koi8-r -outfile -");
  expect([out, status]).toEqual([messages[2], 1]);
  expect(err).toContain("inbox/3: the text cannot be converted");
  expect(
    [1, 2, 3].map((number) => [
      home.read(`Mail/inbox/${number}`),
      existsSync(home.path(`Mail/inbox/,${number}`)),
    ]),
  ).toEqual(messages.map((text) => [text, false]));
});

it("mhn does the jobs of its successors", async () => {
  const session = new Session(new Home().folder("inbox", [message(multipart("mixed", [LATIN, HTML]))]));
  expect(await session.must("mhn -list -noheaders 1")).toBe(await session.must("mhlist -noheaders 1"));
  expect(await session.must("mhn -part 1 1")).toContain("café");
});

it("lets an rmmproc have the original only when the fixed message is on the disk", async () => {
  const message = `${LATIN}${"More.\n".repeat(2000)}`;
  const home = new Home("rmmproc: rm").folder("inbox", [message]);
  expect((await withLittleSpace(home, 4, ["mhfixmsg", "1"])).status).toBe(1);
  expect(home.read("Mail/inbox/1")).toBe(message);
  expect(home.tmh(["mhfixmsg", "1"]).status).toBe(0);
  expect(home.read("Mail/inbox/1")).toMatch(/Encoding: 8bit.*More/s);
});

it("takes a new boundary when decoded text holds the old one", async () => {
  const text = `Content-Transfer-Encoding: base64\n\n${btoa("one\n--x--\ntwo\n")}\n`;
  const file = "Content-Type: application/pdf\nContent-Transfer-Encoding: base64\n\nJVBERg==\n";
  const parsed = await simpleParser(
    await fixed(multipart("mixed", [`Content-Type: text/plain\n${text}`, file])),
  );
  expect([parsed.text, parsed.attachments.map(({ content }) => `${content}`)]).toEqual([
    "one\n--x--\ntwo\n",
    ["%PDF"],
  ]);
});

it.each(["a\r\nb\0\nc", "a\r\n\0\r"])("keeps the binary part %j of a CRLF message", async (bytes) => {
  const file = "Content-Type: image/png\nContent-Transfer-Encoding: binary\n\nBYTES";
  const source = message(multipart("mixed", [LATIN, file]))
    .replaceAll("\n", "\r\n")
    .replace("BYTES", bytes);
  const home = new Home().folder("inbox", [source]);
  expect(home.tmh(["mhfixmsg", "1"])).toMatchObject({ status: 0, err: "" });
  expect(home.read("Mail/inbox/1")).not.toContain("quoted-printable");
  expect(home.tmh(["mhstore", "-type", "image", "-outfile", "-", "1"]).out).toBe(bytes);
});

it("leaves a message as it was if the result lacks some of its content", () => {
  // Once it is decoded, its last CR cannot be told from the line break before the boundary.
  const file = `Content-Type: image/png\nContent-Transfer-Encoding: base64\n\n${btoa("\0\r")}\n`;
  const source = message(multipart("mixed", [file]));
  const home = new Home().folder("inbox", [source]);
  const { status, err } = home.tmh(["mhfixmsg", "1", "-decodetext", "binary", "-decodetypes", "image"]);
  expect([status, err]).toEqual([1, expect.stringContaining("would damage part 1")]);
  expect(home.read("Mail/inbox/1")).toBe(source);
});
