import { renameSync, utimesSync, writeFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Cancelled } from "../../../src/base/errors.ts";
import { Pacer } from "../../../src/base/pacer.ts";
import { CHUNK_BYTES } from "../../../src/store/packed/file-range.ts";
import { openPackedFolder } from "../../../src/store/packed/open.ts";
import { Home, mail } from "../../support/home.ts";
import { DELIMITER, ENVELOPE, mbox, mmdf, numbered } from "../../support/receiving.ts";

const home = new Home();

function open(content: string, pacer = new Pacer()) {
  return openPackedFolder(home.store(), home.write("packed", Buffer.from(content, "latin1")), pacer);
}

async function messagesOf(content: string) {
  const folder = await open(content);
  return [...folder.numbers()].map((number) => folder.message(number).readAll().toString("latin1"));
}

describe.each([
  ["mbox", mbox],
  ["MMDF", mmdf],
])("an %s file", (_, pack) => {
  it("gives back any messages", async () => {
    const line = fc.constantFrom(
      "",
      "text",
      "From here on",
      ">From x",
      ".",
      "\xff\0",
      "\x01\x01\x01\x01x",
      "a\r",
    );
    const message = fc.array(line).map((lines) => mail({}, lines.map((each) => `${each}\n`).join("")));
    await fc.assert(
      fc.asyncProperty(fc.array(message, { maxLength: 5 }), async (messages) => {
        expect(await messagesOf(pack(messages))).toEqual(messages);
      }),
    );
  });

  it("is parted rightly wherever a chunk ends", async () => {
    const overhead = pack([mail({}, "\n")]).length;
    for (let shift = -8; shift <= 12; shift++) {
      const messages = [mail({}, `${"x".repeat(CHUNK_BYTES - overhead + shift)}\n`), ...numbered(2)];
      expect((await messagesOf(pack(messages))).map(({ length }) => length)).toEqual(
        messages.map(({ length }) => length),
      );
    }
    for (let shift = -2; shift <= 2; shift++) {
      const message = mail({}, `${"x".repeat(CHUNK_BYTES - overhead + shift)}\n`);
      expect((await messagesOf(pack([message]))).map(({ length }) => length)).toEqual([message.length]);
    }
  });

  it.each([
    ["CRLF", (file: string) => file.replaceAll("\n", "\r\n")],
    ["a byte-order mark", (file: string) => `\xef\xbb\xbf${file}`],
    ["blank lines first", (file: string) => `\n\n${file}`],
  ])("reads the same with %s", async (_, vary) => {
    expect(await messagesOf(vary(pack(numbered(3))))).toEqual(numbered(3));
  });

  it.each([
    ["LF", (file: string) => file],
    ["CRLF", (file: string) => file.replaceAll("\n", "\r\n")],
    ["blank lines first", (file: string) => `\n\n${file}`],
    ["no blank line last", (file: string) => file.replace(/\n\n$/, "\n")],
  ])("is joined to another by cat, each with a byte-order mark and %s", async (_, vary) => {
    const file = `\xef\xbb\xbf${vary(pack(numbered(2)))}`;
    expect(await messagesOf(file + file)).toEqual([...numbered(2), ...numbered(2)]);
  });
});

describe("a packed folder", () => {
  it("parts an mbox at an envelope with no date, if a header follows", async () => {
    expect(await messagesOf(`From -\n${mail()}\nFrom -\n${mail()}`)).toEqual([mail(), mail()]);
  });

  it("does not part an mbox at a paragraph that begins with From", async () => {
    const message = mail({}, "Hi.\n\nFrom 10:00 to 11:00, see\nhttps://example.org\n");
    expect(await messagesOf(mbox([message]))).toEqual([message]);
  });

  it("takes a lone message, and an MMDF file that lacks its last delimiter", async () => {
    expect(await messagesOf(mail())).toEqual([mail()]);
    expect(await messagesOf(DELIMITER + mail())).toEqual([mail()]);
  });

  it("refuses what is not mail", async () => {
    await expect(open("\x7fELF\0\0")).rejects.toThrow(/packed:1: not an mbox or MMDF file/);
    await expect(openPackedFolder(home.store(), "/dev/zero", new Pacer())).rejects.toThrow(
      "Not a regular file",
    );
    await expect(openPackedFolder(home.store(), home.dir, new Pacer())).rejects.toThrow("is not a Maildir");
  });

  it("reads and streams part of a message, and never its neighbour", async () => {
    const message = (await open(mbox(["A: 1\n\nfirst\n", mail()]))).message(1);
    expect(message.read(6, 4096).toString()).toBe("first\n");
    expect(await text(message.stream(3, 8))).toBe("1\n\nfi");
    expect(message.stat().size).toBe(12);
  });

  it("takes unseen from Status fields, if the file has any", async () => {
    const messages = [mail({ Status: "RO" }), mail({ STATUS: "O" }), mail({}, "Status: RO\n")];
    expect(`${(await open(mbox(messages))).sequences().get("unseen")}`).toBe("2-3");
    expect((await open(mbox(numbered(2)))).sequences().get("unseen").size).toBe(0);
  });

  it("gives no other message's bytes after the file is rewritten in place", async () => {
    const folder = await open(mbox(numbered(3)));
    writeFileSync(folder.path, mbox([...numbered(1), ...numbered(1, 0, 3)]));
    utimesSync(folder.path, 1, 1);
    expect(folder.message(1).readAll().toString()).toBe(numbered(1)[0]);
    expect(() => folder.message(2).readAll()).toThrow("another program has changed the file");
  });

  it("reports progress while it opens, and can be stopped", async () => {
    const stop = new AbortController();
    const totals: unknown[] = [];
    const file = `${ENVELOPE}A: b\n\n`.repeat(100_000);
    const pacer = new Pacer(stop.signal, ({ total }) => {
      totals.push(total);
      stop.abort();
    });
    await expect(open(file, pacer)).rejects.toThrow(Cancelled);
    expect(totals).toEqual([file.length]);
  });
});

it("opens a Maildir read-only, oldest first, and follows a message that is renamed", async () => {
  const [first, second] = numbered(2);
  utimesSync(home.write("md/cur/b:2,RS", first), 1, 1);
  home.write("md/new/a", second);
  const folder = await openPackedFolder(home.store(), home.path("md"), new Pacer());
  expect(folder.readOnly).toBe(true);
  expect(`${folder.sequences().get("unseen")}`).toBe("2");
  renameSync(home.path("md/new/a"), home.path("md/cur/a:2,S"));
  expect([1, 2].map((number) => folder.message(number).readAll().toString())).toEqual([first, second]);
});
