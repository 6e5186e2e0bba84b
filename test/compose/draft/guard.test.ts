import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DraftText } from "../../../src/compose/draft/draft-text.ts";
import { guarded, withoutGuards } from "../../../src/compose/draft/guard.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";

describe("guarded text", () => {
  const piece = fc.constantFrom(
    "#",
    "\n",
    "\r",
    "\u200b",
    "<",
    "part",
    "/",
    "\\",
    "é",
    "a",
    "é#".repeat(1500),
  );

  it("has no # where mhbuild or MH-E looks for one, and comes back as it was", () => {
    const property = fc.property(fc.array(piece), (pieces) => {
      const bytes = Buffer.from(pieces.join(""));
      const safe = guarded(bytes);
      const lines = safe.toString("latin1").split(/[\r\n]/);
      expect(lines.filter((line) => /^#([#<]|\w+\/|$)|^#.*\\$|<#part|^.{8190}.*#/s.test(line))).toEqual([]);
      expect(safe.toString()).not.toContain("\ufffd");
      expect(withoutGuards(safe).equals(bytes)).toBe(true);
    });
    fc.assert(property, { seed: 12, numRuns: 300 });
  });

  it("leaves a script as it is", () => {
    const script =
      "#!/bin/sh\n# a comment, see /etc/passwd (or http://a.example/)\n#include <a/b.h>\n#endif\n";
    expect(guarded(Buffer.from(script)).toString()).toBe(script);
  });
});

describeWith(["nmh"], "a # line that is not guarded", () => {
  it("is one that nmh's mhbuild refuses", () => {
    const home = new Home().folder("inbox", [mail()], "cur: 1\n");
    const piece = fc.constantFrom(
      " ",
      "\t",
      "!",
      "text",
      "x-a",
      "/",
      "plain",
      "(c)",
      "forw",
      "on",
      "end",
      "<",
      ";",
    );
    const property = fc.property(
      fc.array(piece, { maxLength: 5 }),
      fc.constantFrom("", " /etc/passwd"),
      (pieces, file) => {
        const line = `#${pieces.join("")}${file}\n`;
        fc.pre(guarded(Buffer.from(line)).toString() === line);
        expect(home.nmh(["mhbuild", "-"], { input: `To: a@b\n--------\n${line}` }).status, line).not.toBe(0);
      },
    );
    fc.assert(property, { seed: 3, numRuns: 400 });
  });
});

describe("the end of a draft's header", () => {
  it.each([
    ["To: a\n \nNote: one\n\nTwo\n", ["To"], "Note: one\n\nTwo\n"],
    ["To: a\r\n\t\r\nHello\r\n", ["To"], "Hello\n"],
    ["To: a\n\u00a0\nNote: é\n-- \nAna\n", ["To"], "Note: é\n-- \nAna\n"],
    ["To: a\n --------\nNote: one\n", ["To"], "Note: one\n"],
    ["To: a\n \nHello there\n--------\n", ["To"], "Hello there\n--------\n"],
    ["To: a\n \nBcc: b\n--------\nHello\n", ["To", "Bcc"], "Hello\n"],
  ])("of %j", (text, names, body) => {
    const draft = new DraftText("draft", Buffer.from(text));
    expect([draft.fields.map(({ name }) => name), draft.body, `${draft.bodyBytes}`]).toEqual([
      names,
      body,
      body,
    ]);
  });
});
