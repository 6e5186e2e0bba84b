import { expect, it } from "vitest";
import { span } from "../../../src/ui/styled-line.ts";
import { Capabilities } from "../../../src/ui/terminal/capabilities.ts";
import { PicturePainter } from "../../../src/ui/terminal/picture-painter.ts";

const ROWS = 20;
const pieces = (count: number, size: number) =>
  Array.from({ length: count }, (_, index) => `<${index}>`.padEnd(size, "A"));
const ENCODINGS = {
  kitty: { protocol: "kitty", base64Png: pieces(60, 4096).join("") },
  iterm2: { protocol: "iterm2", base64PngByRow: pieces(ROWS, 10_000) },
  sixel: { protocol: "sixel", palette: "", bands: pieces(66, 3000) },
};

/** Paints frames of a large picture. `frame` returns what is written for the next one. */
function painting(encoding) {
  const rendering = {
    encoding,
    columns: 1,
    rows: ROWS,
    width: 10,
    height: 396,
    cell: { width: 10, height: 20 },
  };
  const rows = Array.from({ length: ROWS }, (_, row) => [
    { x: 0, line: [span(" ", { picture: { rendering, row } })] },
  ]);
  const state = { needsFrame: false };
  const painter = new PicturePainter(new Capabilities({ TERM: "xterm" }, true), () => {
    state.needsFrame = true;
  });
  const frame = (showsPicture = true) => {
    state.needsFrame = false;
    return painter.update(showsPicture ? [...rows, []] : [[]], () => false).escapes;
  };
  return { state, frame, painter };
}

function allFrames(encoding) {
  const { state, frame } = painting(encoding);
  const frames = [frame()];
  while (state.needsFrame) frames.push(frame());
  return frames;
}

it.each([
  ["kitty", 60],
  ["iterm2", ROWS],
  ["sixel", 66],
])("sends all of a large picture to %s, a little in each frame", (protocol, count) => {
  const frames = allFrames(ENCODINGS[protocol]);
  expect(Math.max(...frames.map(({ length }) => length))).toBeLessThan(40_000);
  expect(frames.join("").match(/<\d+>/g)).toEqual(pieces(count, 0));
});

it("starts each strip of sixel on the row that its first band belongs to", () => {
  const strips = allFrames(ENCODINGS.sixel)
    .join("")
    .matchAll(/\[(\d+);1H\x1bP[^<]*<(\d+)>/g);
  const tops = [...strips].map(([, row, band]) => [(Number(row) - 1) * 20, Number(band) * 6]);
  expect(tops).toEqual([0, 60, 120, 180, 240, 300, 360].map((top) => [top, top]));
});

it.each(Object.keys(ENCODINGS))("sends %s no more of a picture that has left the screen", (protocol) => {
  const { state, frame } = painting(ENCODINGS[protocol]);
  expect(frame()).toContain("<0>");
  expect(frame(false) + frame(false)).not.toContain("<");
  expect(state.needsFrame).toBe(false);
});

it("ends a transmission to kitty before it gives the terminal back, and later starts it again", () => {
  const { frame, painter } = painting(ENCODINGS.kitty);
  const [, id] = /a=t,.*?i=(\d+)/.exec(frame());
  expect(painter.removeAll()).toBe(`\x1b_Gm=0,q=2;\x1b\\\x1b_Ga=d,d=I,i=${id},q=2\x1b\\`);
  expect(frame()).toContain("<0>");
});
