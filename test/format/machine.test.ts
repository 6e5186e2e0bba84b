import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { UserError } from "../../src/base/errors.ts";
import { compileFormat } from "../../src/format/compile.ts";
import { FUNCTIONS } from "../../src/format/functions/table.ts";
import { traceFormat } from "../../src/format/trace.ts";
import { textWidth } from "../../src/text/width.ts";
import { programs } from "./random-formats.ts";
import { host, run } from "./run.ts";

describe("output", () => {
  it.each([
    ["%4(num 12345)|%04(num 12)|%-4(num 12)|%04(num -12)|%3(num -123)", "?345|0012|12  |-012|-?3"],
    ["%5{wide}|%-5{wide}|%-04{a}|", "日本 | 日本|000a|"],
    ["[%{spaced}][%(putlit{spaced})]", "[a b ][ a \n\tb ]"],
    ["%(kilo(num 1000)) %(kilo(num 1001)) %(kilo(num 1000001)) %(kibi(num 15900))", "1K 1.1K 1M 15.6Ki"],
    ["%(ordinal(num 1))%(ordinal(num 12))%(ordinal(num 123))", "stthrd"],
    ["%(void(num 7))%(divide 0) %(void(num 2147483647))%(plus 1)", "0 -2147483648"],
    ["%-4(trim{wide})%(putlit)", "本語"],
    ["%<(mymbox{from})mine%>%<(zero)other%>", "other"],
    ["%(getmymbox{to})", "Me <test@example.org>"],
    ["%(lit)%(formataddr{utf8})%(putstr)", "josé@example.org"],
  ])("%s gives %j", (source, output) => {
    const components = {
      a: "a",
      wide: "日本語",
      spaced: " a \n\tb \n",
      from: "ana@example.org",
      to: "x@y.z, Me <test@example.org>",
      utf8: "josé@example.org",
    };
    expect(run(source, components)).toBe(output);
  });

  it("counts a format's own text in columns", () => {
    expect(run("│日本語", {}, { limit: 6 })).toBe("│日本");
  });

  it("still runs zputlit on a full line", () => {
    expect(run("%(zputlit(lit <))abcdef%(zputlit(lit >))g", {}, { limit: 3 })).toBe("<abc>");
  });

  it("keeps message numbers whole and in one column", () => {
    const row = (number: number, lastNumber: number) => run("%4(putmsg)|", {}, { number, lastNumber });
    expect([row(7, 99), row(7, 123456), row(12345678901, 12345678901)]).toEqual([
      "   7|",
      "     7|",
      "12345678901|",
    ]);
  });

  it("shows question marks in a locale that is not UTF-8", () => {
    const components = { raw: "aé", encoded: "=?utf-8?q?=C3=A9x?=" };
    expect(run("%{raw}|%(decode{encoded})", components, {}, { ...host, utf8: false })).toBe("a??|?x");
  });

  it("asks for nothing that the format does not reach", () => {
    const fail = () => expect.unreachable();
    const input = { number: 3, component: fail, size: fail, preview: fail, attachments: fail };
    expect(run("%(msg)%<(cur)%{body}%(size)%(preview)%(attachments)%>", {}, input)).toBe("3");
  });

  it("refuses putaddr without a width", () => {
    expect(() => run("%(putaddr To: )")).toThrow("must be greater than label width");
  });
});

describe("text from a message", () => {
  it("never ends a header or starts a field", () => {
    const subject = " =?utf-8?q?hi=0ABcc:_x@y.z=0D=0A=0Abody?=\n folded\n";
    expect(run("%(putlit(decode{subject}))", { subject })).toBe(" hi Bcc: x@y.z  body\n folded");
    expect(run("%(void(num 12))%(void{to})%(putaddr To: )", { to: "Ana\n\tLimaLima <a@b.c>" })).not.toMatch(
      /\n\s*\n/,
    );
  });

  const letters = fc.constantFrom(
    "a",
    " ",
    "日",
    "😀",
    "\u0301",
    "\x1b[31m",
    "\x9b",
    "\r",
    "\x07",
    "\u202e",
    "@",
    ",",
  );
  const text = fc.oneof(
    fc.string({ unit: letters }),
    fc.string({ unit: letters }).map((plain) => `=?utf-8?b?${Buffer.from(plain).toString("base64")}?=`),
  );
  const components = fc.record({ subject: text, from: text, to: text, date: text });

  function outputOf(source: string, values, limit: number) {
    try {
      return run(source, values, { limit, preview: () => values.subject });
    } catch (error) {
      fc.pre(!(error instanceof UserError && error.message.startsWith("putaddr")));
      throw error;
    }
  }

  it("brings no control character out, whatever the format", () => {
    const property = fc.property(programs([...FUNCTIONS.keys()]), components, (source, values) => {
      const direct = "%(putlit{subject})%(zputlit(decode{from}))%(putlit(preview))";
      expect(outputOf(direct + source, values, 500)).not.toMatch(/[\0-\x08\x0b-\x1f\x7f-\x9f\u202e]/);
    });
    fc.assert(property, { numRuns: 1000 });
  });

  it("never makes the output pass its width", () => {
    const names = [...FUNCTIONS.keys()].filter((name) => name !== "zputlit");
    const formats = programs(names, ["a", "日本", "é😀", "  "]);
    const property = fc.property(formats, components, fc.nat(40), (source, values, limit) => {
      expect(textWidth(outputOf(source, values, limit))).toBeLessThanOrEqual(limit);
    });
    fc.assert(property, { numRuns: 1500 });
  });
});

it("traces each instruction that runs, with the registers and the output", () => {
  const steps = traceFormat(compileFormat("%<{a}x%|y%>", "test"), host, { component: () => "v", width: 80 });
  expect(steps).toEqual([
    { instruction: '\tLS_COMP, comp "a", c_flags 0x8<TRIMMED>', num: 0, str: "v", output: "" },
    { instruction: "\tIF_S continue else goto L0", num: 1, str: "v", output: "" },
    { instruction: "\tCHAR 'x'", num: 1, str: "v", output: "x" },
    { instruction: "\tGOTO L1", num: 1, str: "v", output: "x" },
    { instruction: "L1:\tDONE", num: 1, str: "v", output: "x" },
  ]);
});
