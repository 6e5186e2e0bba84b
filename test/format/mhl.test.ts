import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FormatError } from "../../src/format/error.ts";
import { compileFilter } from "../../src/format/mhl/filter.ts";
import { layOut } from "../../src/format/mhl/layout.ts";
import { Header } from "../../src/header/fields.ts";
import { textWidth } from "../../src/text/width.ts";
import { mail } from "../support/home.ts";
import { host } from "./run.ts";

function laidOut(filter: string, message: string, body?: string, width = 80) {
  return layOut(
    compileFilter(filter, "filter"),
    host,
    { header: new Header(Buffer.from(message)), body },
    width,
  );
}

const ours = (name: string) => readFileSync(`${import.meta.dirname}/../../etc/${name}`, "utf8");

describe("our filters", () => {
  const message = mail({
    From: '"Lima, Ana" <ana@example.org>',
    To: "=?utf-8?q?Jos=C3=A9?= <jose@example.org>, ravi@example.org",
    Subject: "=?utf-8?q?Or=C3=A7amento?= for the year that is to come",
    Received: "by somewhere",
    "X-Mood": "calm",
  });

  it("mhl.tmh decodes, aligns and wraps between words", () => {
    expect(laidOut(ours("mhl.tmh"), message, undefined, 40)).toBe(`From:    Lima, Ana <ana@example.org>
To:      José <jose@example.org>,
         ravi@example.org
Date:    Mon, 2 Mar 2020 14:10
Subject: Orçamento for the year that is
         to come
`);
  });

  it("mhl.reply quotes the text that it is given", () => {
    expect(laidOut(ours("mhl.reply"), message, "one\n\ntwo\n")).toBe(
      "On Mon, 2 Mar 2020, Lima, Ana wrote:\n> one\n>\n> two\n",
    );
  });

  it("mhl.headers and mhl.format keep unknown fields and drop the machinery", () => {
    const header = laidOut(ours("mhl.headers"), message, "text\n");
    expect(header).toMatch(/to come\nX-Mood: {2}calm\n\n$/);
    expect(laidOut(ours("mhl.format"), message, " text\n")).toBe(`${header} text\n`);
  });

  it.each(["mhl.forward", "mhl.digest", "mhl.body"])("%s leaves the body as it is", (name) => {
    const body = `  ${"long  ".repeat(30)}\n\n\tend\n`;
    expect(laidOut(ours(name), message, body).endsWith(body)).toBe(true);
  });
});

describe("a layout", () => {
  it("ends the line of an empty field", () => {
    expect(laidOut("A:decode\nB:compress\nC:\n", "A:\nB:\nC:\n\n")).toBe("A: \nB: \nC: \n");
  });

  it("gives the global format to the fields of its kind", () => {
    const filter = 'addrfield,formatfield="<%(mbox{text})>"\nFrom:\nSubject:\n';
    expect(laidOut(filter, mail())).toBe("From: <ana>\nSubject:  Budget review\n");
  });

  it("counts no columns for a filter's own escapes", () => {
    const filter = 'A:nocomponent,formatfield="%(zputlit(lit \x1b[1m))%{text}"\n';
    expect(laidOut(filter, "A: 123456789\n\n", undefined, 10)).toBe("\x1b[1m123456789\n");
  });

  it("fits the width, loses no text and lets no control out", () => {
    const text = fc.string({
      unit: fc.constantFrom("a", "word", " ", "日", "😀", "\x1b[2J", "\x07", "\x9b"),
      maxLength: 60,
    });
    const property = fc.property(
      text,
      fc.integer({ min: 10, max: 40 }),
      fc.boolean(),
      (body, width, atWords) => {
        const filter = `${atWords ? "wordwrap" : "wrap"},overflowoffset=2\nS:nocomponent\nbody:nocomponent\n`;
        const output = laidOut(filter, `S: ${body}\n\n`, `${body}\n`, width);
        for (const line of output.split("\n")) expect(textWidth(line)).toBeLessThan(width);
        expect(output.replace(/\s/g, "")).toBe(
          body
            .replace(/ /g, "")
            .replace(/[\x1b\x07\x9b]/g, "?")
            .repeat(2),
        );
      },
    );
    fc.assert(property, { numRuns: 500 });
  });
});

describe("a mistake in a filter", () => {
  it.each([
    ["; ok\nFrom:compres\n", 'filter:2:6: unknown variable "compres"; did you mean "compress"?'],
    ["width=wide\n", "filter:1:7: width needs a number"],
    ["To:offset\n", "filter:1:4: offset needs a value"],
    ["To:center=1\n", "filter:1:10: center takes no value"],
    ["To:center split\n", 'filter:1:11: expected ","'],
    ["offset=99999999\n", "filter:1:8: offset is at most"],
    [':\nTo:formatfield="%(decod{text})"\n', 'filter:2:19: unknown function "decod"'],
  ])("%j is located", (source, message) => {
    expect(() => compileFilter(source, "filter")).toThrow(message);
  });

  it("is the only way that a filter fails", () => {
    const pieces = [
      "To",
      "body",
      ":",
      ",",
      "=",
      '"',
      "\\",
      "\n",
      " ",
      "-1",
      "7",
      "width",
      "offset",
      "center",
      "component",
      "formatfield",
      "%{text}",
    ];
    const property = fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 }), (source) => {
      try {
        expect(laidOut(source, mail(), "text\n")).toBeTypeOf("string");
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
      }
    });
    fc.assert(property, { numRuns: 3000 });
  });
});
