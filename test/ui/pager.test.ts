import fc from "fast-check";
import { expect, it } from "vitest";
import { wrapLine } from "../../src/text/wrap.ts";
import { lineText, span } from "../../src/ui/line.ts";
import { Pager, textOf } from "../../src/ui/state/pager.ts";

it("shows the rows that wrapping the whole text would give, after any scrolling", () => {
  const lines = fc.array(fc.string({ maxLength: 60 }), { minLength: 1, maxLength: 30 });
  const size = fc.record({ width: fc.integer({ min: 5, max: 30 }), height: fc.integer({ min: 1, max: 12 }) });
  const moves = fc.array(fc.oneof(fc.integer({ min: -15, max: 15 }), fc.constantFrom(Infinity, -Infinity)));
  fc.assert(
    fc.property(lines, size, moves, (texts, { width, height }, scrolls) => {
      const rows = texts.flatMap((text) => wrapLine(text, width));
      const pager = new Pager(textOf(texts.map((text) => [span(text)])));
      pager.resize({ width, height });
      let top = 0;
      for (const amount of scrolls) {
        pager.scroll(amount);
        top = Math.max(0, Math.min(top + amount, rows.length - height));
      }
      expect(pager.visibleRows().map(lineText)).toEqual(rows.slice(top, top + height));
      expect(pager.atEnd).toBe(top + height >= rows.length);
    }),
  );
});
