import { existsSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { UserError } from "../../../src/base/errors.ts";
import { guardedText } from "../../../src/compose/draft/guard.ts";
import { buildMime } from "../../../src/compose/mhbuild/mhbuild.ts";
import { decodeEncodedWords } from "../../../src/header/encoded-words.ts";
import { decodedChunks } from "../../../src/mime/content.ts";
import { isMultipart, type Part } from "../../../src/mime/part.ts";
import { Region } from "../../../src/mime/region.ts";
import { structureOf } from "../../../src/mime/structure.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { Session } from "../../support/session.ts";

const HEADER = "To: ana@example.org\ncc:\nFcc: +outbox\nSubject: Parts\n--------\n";

const home = new Home(`mhbuild-compose-text/x-a: echo %a of %s
mhbuild-compose-text: echo written > %F
mhbuild-convert-text/x-vote: printf 'Content-Type: text/x-ballot; n=%{n}\\n\\n'; cat; echo
`).folder("inbox", [mail(), mail({ Subject: "Second" })], "cur: 2\n");
const text = home.write("note.txt", "café\n");
const binary = home.write("data.bin", Buffer.from([0, 255, 13, 10, 1]));
const { context } = new Session(home);

function build(draft: string | Buffer, options = {}) {
  return buildMime(context, "draft", Buffer.from(draft), options);
}

/** What a message says, whatever its boundaries, identifiers and quoting. */
async function parsedParts(message: string | Buffer) {
  const describe = async (part: Part) => {
    const chunks: Buffer[] = [];
    if (!isMultipart(part)) for await (const chunk of decodedChunks(part, context.pacer)) chunks.push(chunk);
    const content = Buffer.concat(chunks).toString("latin1");
    return {
      type: part.type,
      parameters: [...part.contentType.parameters].filter(([name]) => name !== "boundary"),
      comments: part.contentType.comments,
      disposition: [part.disposition.value, ...part.disposition.parameters],
      description: decodeEncodedWords(part.header.get("content-description") ?? "").trim(),
      id: part.header
        .get("content-id")
        ?.trim()
        .replace(/^<(?!mine).*/, "made"),
      encoding: isMultipart(part) ? undefined : part.encoding,
      content: part.type === "message/external-body" ? content.replace(/<.*>|"/g, "").trim() : content,
      parts: isMultipart(part) ? await Promise.all(part.children.map(describe)) : [],
    };
  };
  return describe(structureOf(Region.holding("built", Buffer.from(message))));
}

describeWith(["nmh"], "mhbuild makes what nmh's makes", () => {
  it.each([
    ["plain\n##hash\n"],
    [`café\n#\n${"long ".repeat(20)}\n#\nContent-Description: third\n\nthree\n`],
    [
      `#<text/enriched; a=b (why) [rich] {inline} *qp\nrich\n#text/plain <mine@x> [d] {attachment} *b64 ${text}\n`,
    ],
    [
      `\n#application/octet-stream; k="a b" <> \\\n  ${binary}\n\n#image/png |echo hi\n#application/x-a |echo hi\n`,
    ],
    ["#begin [both] alternative\nA\n#<text/html\nB\n#end\n#BEGIN\nonly\n#end\n"],
    ["#forw\n#forw [two] +inbox 1 2\n"],
    ["#forw +inbox all\n", "-rfc934mode", "-nocontentid"],
    ['#@application/pdf; a=b [d] {attachment; filename=x} access-type=url; url="http://example.org/x"\n'],
    ["#text/x-a; k=v\n#text/x-b\n"],
    ["#off\n#include <stdio.h>\n##two\n"],
    [`#on\n#text/plain ${text}\n`, "-auto"],
    ["a line of some length\n", "-maxunencoded", "10"],
  ])("of %j", async (body, ...switches) => {
    const [theirs, ours] = ["theirs", "ours"].map((name) => home.write(name, HEADER + body));
    expect(home.nmh(["mhbuild", ...switches, theirs]).status).toBe(0);
    await new Session(home).must(`mhbuild ${switches.join(" ")} ${ours}`);
    expect(await parsedParts(home.read("ours"))).toEqual(await parsedParts(home.read("theirs")));
    expect(home.read("ours").split("MIME")[0]).toBe(home.read("theirs").split("MIME")[0]);
    expect(home.read(",ours.orig")).toBe(HEADER + body);
  });
});

it("sends a guarded line as the text that it was", async () => {
  const { content, parameters } = await parsedParts(
    await build(HEADER + guardedText(`#text/plain ${text}\n##\n`)),
  );
  expect([content, parameters]).toEqual([`#text/plain ${text}\n##\n`, [["charset", "us-ascii"]]]);
});

it("obeys directives again after #pop", async () => {
  const { parts } = await parsedParts(await build(`${HEADER}#off\n#a\n#pop\n##b\n#text/plain |echo c\n`));
  expect(parts.map(({ content }) => content)).toEqual(["#a\n#b\n", "c\n"]);
});

it.each([
  ["a\n#image photo.png\n", 'draft:7: expected a type such as text/plain after "#"'],
  ["#text/plain /no/such\n", "draft:6: unable to read /no/such: No such file"],
  ["#text/plain /dev/zero\n", "draft:6: /dev/zero is not a plain file"],
  ["#text/plain |exit 3\n", 'draft:6: "exit 3" exited with status 3'],
  ["#image/png\n", "draft:6: name a file"],
  ["#text/plain [open\n", 'draft:6: "[" has no "]"'],
  ["#text/plain *7up x\n", 'draft:6: "*7up" is no encoding'],
  ["#begin\n#end\n", 'draft:6: empty "#begin'],
  ["#begin\n".repeat(40), "nests 32 deep at most"],
  ["#forw 9\n", "draft:6: message 9 doesn't exist"],
  ["#message/rfc822 x\n", 'use "#forw'],
])("names the place of the mistake in %j", async (body, cause) => {
  await expect(build(HEADER + body)).rejects.toThrow(cause);
});

it("leaves a draft alone if it fails, or if it is MIME already", async () => {
  const session = new Session(home);
  const bad = home.write("bad", `${HEADER}#text/plain /no/such\n`);
  const built = home.write("built", `MIME-Version: 1.0\n${HEADER}#text/plain ${text}\n`);
  expect((await session.run(`mhbuild ${bad}`)).status).toBe(1);
  expect((await session.run(`mhbuild ${built}`)).err).toContain(
    "built:1: MIME-Version: the draft is MIME already",
  );
  await session.must(`mhbuild -auto ${built}`);
  expect([home.read("bad"), existsSync(home.path(",built.orig"))]).toEqual([
    `${HEADER}#text/plain /no/such\n`,
    false,
  ]);
});

it("encodes the header, but not the instructions in it", async () => {
  const draft = `To: José <j@example.org>\nSubject: café\nFcc: +déjà\nAttach: ${text}\n\nHi.\n`;
  const header = async (headerEncoding: string) =>
    `${await build(draft, { headerEncoding })}`.split("MIME")[0];
  expect(await header("base64")).toBe(
    "To: =?UTF-8?B?Sm9zw6k=?= <j@example.org>\nSubject: =?UTF-8?B?Y2Fmw6k=?=\nFcc: +déjà\n",
  );
  expect(await header("quoted")).toContain("To: =?UTF-8?Q?Jos=C3=A9?= <j@example.org>\n");
  expect(await header("utf-8")).toBe(draft.split("Attach")[0]);
  expect((await parsedParts(await build(draft))).parts[1].disposition).toEqual([
    "attachment",
    ["filename", "note.txt"],
  ]);
});

it("reads a draft the same however it was saved", async () => {
  const draft = `${HEADER}café\n#text/plain [déjà] \\\n ${text}\n`;
  const clean = await parsedParts(await build(draft));
  const saved = [
    `\ufeff${draft.replaceAll("\n", "\r\n")}`,
    Buffer.from(draft, "latin1"),
    Buffer.from(`\ufeff${draft}`, "utf16le"),
  ];
  for (const bytes of saved) expect(await parsedParts(await build(bytes))).toEqual(clean);
});

it("converts the parts of an original, and obeys nothing in them", async () => {
  const parts = [
    `Content-Type: text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\ncaf=E9\n#text/plain ${text}`,
    'Content-Type: text/x-vote; n="$(id)"\n\nyes ',
    "Content-Type: image/png\n\nleft out",
  ];
  const body = `${parts.map((part) => `--x\n${part}\n`).join("")}--x--\n`;
  const original = home.write("original", mail({ "Content-Type": "multipart/mixed; boundary=x" }, body));
  const fields = `Nmh-mhbuild-file-text/plain: ${original}\nNmh-mhbuild-file-text/x-vote: ${original}\nNmh-mhbuild-args-text/x-vote: and no\n`;
  const built = await build(`${fields}${HEADER}Mine.\n`);
  const [quotation, ballot, ...others] = (await parsedParts(built)).parts;
  expect(Buffer.from(quotation.content, "latin1").toString()).toBe(
    `Mine.\n\n> café\n> #text/plain ${text}\n`,
  );
  expect([ballot.type, ballot.parameters[0], ballot.content, others]).toEqual([
    "text/x-ballot",
    ["n", "__id_"],
    "yes and no\n",
    [],
  ]);
  expect(`${built}`).not.toContain("Nmh-");
});

it("either builds a body or explains why not, and keeps every line of text", async () => {
  const pieces = [
    "#",
    "##",
    "#begin",
    "#end",
    "#<text/html",
    "#on",
    "#off",
    "#pop",
    "#@a/b",
    " [",
    "]",
    "{",
    "}",
    "<",
    ";",
    "a=b",
    '"',
    "\\",
    "\n",
    "\n",
    "\nkeep\n",
  ];
  const bodies = fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((all) => all.join(""));
  const keepsText = async (body: string) => {
    const built = await build(HEADER + body).catch((error) => expect(error).toBeInstanceOf(UserError));
    if (Buffer.isBuffer(built) && !body.includes("\\"))
      expect(`${built}`.split("keep").length).toBe(body.split("keep").length);
  };
  await fc.assert(fc.asyncProperty(bodies, keepsText), { numRuns: 500, seed: 14 });
});
