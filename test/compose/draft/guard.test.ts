import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DraftText } from "../../../src/compose/draft/draft-text.ts";
import { guarded, withoutGuards } from "../../../src/compose/draft/guard.ts";

describe("guarded text", () => {
  const piece = fc.constantFrom("#", "\n", "\r", "\u200b", "<", "part", "é", "a", "é#".repeat(1500));

  it("has no # where mhbuild or MH-E looks for one, and comes back as it was", () => {
    const property = fc.property(fc.array(piece), (pieces) => {
      const bytes = Buffer.from(pieces.join(""));
      const safe = guarded(bytes);
      const lines = safe.toString("latin1").split(/[\r\n]/);
      expect(lines.filter((line) => /^#|<#part|^.{8190}.*#/s.test(line))).toEqual([]);
      expect(safe.toString()).not.toContain("\ufffd");
      expect(withoutGuards(safe).equals(bytes)).toBe(true);
    });
    fc.assert(property, { seed: 12, numRuns: 300 });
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
