import fc from "fast-check";
import { expect, it } from "vitest";
import { splitPlainDigest } from "../../../src/mail/filing/digest.ts";
import { fileNames, numbered, sequenceLines, subjects } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { Session } from "../../support/session.ts";

const ONE = mail({ Subject: "one" }, "-- \nAna\n");
const TWO = mail({ Subject: "two" });

function digestOf(messages: string[], trailer = "End of digest\n") {
  const stuffed = messages.map((message) => `\n${message.replace(/(?<=^|\n)-/g, "- -")}\n-------\n`);
  return mail({ Subject: "digest" }, `Topics\n\n------- Messages\n${stuffed.join("")}\n${trailer}`);
}

const MIME_DIGEST = mail(
  { Subject: "digest", "MIME-Version": "1.0", "Content-Type": "multipart/digest; boundary=b" },
  `--b\n\n${ONE}\n--b\n\n${TWO}\n--b--\n`,
);

function homeWith(digest: string) {
  const messages = { ...numbered([1, 4, 9]), 2: digest, 3: digestOf([TWO]) };
  return new Home("Previous-Sequence: pseq").folder("inbox", messages, "cur: 2\nlists: 2\nunseen: 4 9\n");
}

function split(text: string) {
  return splitPlainDigest(Buffer.from(text)).messages.map(String);
}

it("gives back whatever messages were put in a digest", () => {
  const body = fc.array(fc.constantFrom("-", "- ", "--", "\n", "x", "é", "From: y\n"), { maxLength: 12 });
  const message = body.map((pieces) => mail({}, `${pieces.join("")}.\n`));
  fc.assert(
    fc.property(fc.array(message, { maxLength: 4 }), (messages) => {
      expect(split(digestOf(messages))).toEqual(messages);
    }),
  );
});

it("does not split at dashes that no header follows, and keeps a last message that none close", () => {
  expect(split(mail({}, `-----\n\n${ONE}\n-----\n\n${TWO}`))).toEqual([ONE, TWO]);
  expect(split(mail({}, `-----Original Message-----\n${TWO}`))).toEqual([]);
});

it("splits a digest with CRLF line ends", () => {
  const crlf = (text: string) => text.replaceAll("\n", "\r\n");
  expect(split(crlf(digestOf([ONE, TWO])))).toEqual([ONE, TWO].map(crlf));
});

it("keeps a MIME digest whole in place", async () => {
  const home = homeWith(MIME_DIGEST);
  await new Session(home).must("burst -inplace");
  expect(subjects(home, "inbox")).toEqual({
    1: "m1",
    2: "digest",
    3: "one",
    4: "two",
    5: "digest",
    6: "m4",
    11: "m9",
  });
  expect(home.read("Mail/inbox/2")).toBe(MIME_DIGEST);
});

it("says what is no digest, and goes on", async () => {
  const home = homeWith(MIME_DIGEST);
  expect(await new Session(home).run("burst 1 3")).toEqual({
    out: "",
    err: "message 1 not in digest format\n",
    status: 1,
  });
  expect(home.read("Mail/inbox/10")).toBe(TWO);
});

describeWith(["nmh"], "burst beside nmh", () => {
  it.each([
    ["burst -verbose", digestOf([ONE, TWO])],
    ["burst -verbose 2 3", MIME_DIGEST],
    ["burst -verbose -inplace 2 3", digestOf([ONE, TWO])],
  ])("%s ends the same", async (line, digest) => {
    const [ours, theirs] = [homeWith(digest), homeWith(digest)];
    const state = (home: Home) => [
      fileNames(home, "inbox").map((name) => [name, home.read(`Mail/inbox/${name}`)]),
      sequenceLines(home, "inbox"),
    ];
    expect(await new Session(ours).run(line)).toEqual(theirs.nmh(line.split(" ")));
    expect(state(ours)).toEqual(state(theirs));
  });
});
