import fc from "fast-check";
import { expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { wrapLine } from "../../../src/text/wrap.ts";
import { Pager, textOf } from "../../../src/ui/state/pager.ts";
import { lineText, span } from "../../../src/ui/styled-line.ts";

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

function pagerOn(line, highlight?) {
  const pager = new Pager(textOf([line]), highlight);
  pager.resize({ width: 10, height: 3 });
  return pager;
}

const marked = (pager) => pager.visibleRows().map((row) => lineText(row.filter(({ style }) => style.match)));

it("carries styles, links and highlighted words across its line breaks", () => {
  const line = [span("see\t"), span("https://a.example/", { link: "https://a.example/" }), span(" now")];
  const pager = pagerOn(line, (text) => [[text.indexOf("a.e"), text.indexOf("ple")]]);
  const linked = pager.visibleRows().map((row) => lineText(row.filter(({ style }) => style.link)));
  expect(linked).toEqual(["", "https://a.", "example/"]);
  expect(marked(pager)).toEqual(["", "a.", "exam"]);
});

it("finds words that a line break splits, far down one line", async () => {
  const pager = pagerOn([span(`${"filler ".repeat(500)}Green (tea)${" filler".repeat(9)}`)]);
  expect(await pager.find("green (TEA", 1, new Pacer())).toBe(true);
  expect(marked(pager)).toEqual(["Green", "(tea", ""]);
});

it("draws only a few of an endless run of combining characters", async () => {
  const pager = pagerOn([span(`a${"\u0316\u0301".repeat(30_000)}b`)]);
  expect(await pager.find("\u0301", 1, new Pacer())).toBe(true);
  expect(lineText(pager.visibleRows()[0])).toBe(`a${"\u0316\u0301".repeat(15)}b`);
});
