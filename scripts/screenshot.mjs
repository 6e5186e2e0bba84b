// Makes docs/screenshot.svg: the real reader on the demo's mail, cell by cell from a terminal emulator.
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { TMH } from "../bench/measure.mjs";
import { Screen } from "../bench/screen.mjs";

const SIZE = { cols: 112, rows: 34 };
const CELL = { width: 8.4, height: 18 };
const MARGIN = 12;
const SETTLE_MS = 2000;
/** Those of the dark theme's `normal`. */
const [FOREGROUND, BACKGROUND] = [252, 234];

/** The dark theme uses none of the first 16 colours, which differ from terminal to terminal. */
function hex(color) {
  const cube = [36, 6, 1]
    .map((unit) => Math.floor((color - 16) / unit) % 6)
    .map((step) => step && 55 + 40 * step);
  const channels = color < 232 ? cube : Array(3).fill(8 + 10 * (color - 232));
  return `#${Buffer.from(channels).toString("hex")}`;
}

function left(column) {
  return (MARGIN + column * CELL.width).toFixed(1);
}

/** One rectangle for each run of cells with a background of their own. */
function drawBackground(cells, row) {
  const colors = cells.map((cell) => (cell.isBgDefault() ? BACKGROUND : cell.getBgColor()));
  return colors.flatMap((color, column) => {
    if (color === BACKGROUND || color === colors[column - 1]) return [];
    const end = colors.findIndex((other, index) => index > column && other !== color);
    const width = (((end < 0 ? colors.length : end) - column) * CELL.width).toFixed(1);
    return `<rect x="${left(column)}" y="${MARGIN + row * CELL.height}" width="${width}" height="${CELL.height}" fill="${hex(color)}"/>`;
  });
}

function drawText(cell, column, row) {
  const text = cell.getChars().trim().replace("&", "&amp;").replace("<", "&lt;");
  const fill =
    cell.isFgDefault() || cell.getFgColor() === FOREGROUND ? "" : ` fill="${hex(cell.getFgColor())}"`;
  const classes = [cell.isBold() && "b", cell.isUnderline() && "u"].filter(Boolean).join(" ");
  const position = `x="${left(column)}" y="${MARGIN + row * CELL.height + 14}"`;
  return text && `<text ${position}${fill}${classes && ` class="${classes}"`}>${text}</text>`;
}

const env = { PATH: process.env.PATH, HOME: tmpdir(), TERM: "xterm-256color", LC_ALL: "C.UTF-8" };
const screen = new Screen(env, [TMH, "-demo", "-theme", "dark", "14"], SIZE);
await screen.until(/kites +2/);
await screen.press("V", /lines quoting/);
await delay(SETTLE_MS);

const rows = Array.from({ length: SIZE.rows }, (_, row) => {
  const cells = Array.from({ length: SIZE.cols }, (_, column) => screen.line(row).getCell(column));
  return [...drawBackground(cells, row), ...cells.map((cell, column) => drawText(cell, column, row))].join(
    "",
  );
});
const [width, height] = [SIZE.cols * CELL.width + 2 * MARGIN, SIZE.rows * CELL.height + 2 * MARGIN].map(
  Math.ceil,
);
const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>tmh on the demo's mail</title>
<style>text{font:14px "DejaVu Sans Mono",Menlo,Consolas,monospace}.b{font-weight:bold}.u{text-decoration:underline}</style>
<rect width="100%" height="100%" rx="8" fill="${hex(BACKGROUND)}"/>
<g fill="${hex(FOREGROUND)}">
${rows.join("\n")}
</g>
</svg>
`;
writeFileSync(join(import.meta.dirname, "..", "docs", "screenshot.svg"), svg);
screen.pty.write("qq");
await screen.exited;
