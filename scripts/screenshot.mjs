// Makes docs/screenshot.svg: the real reader on the demo's mail, cell by cell from a terminal emulator.
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TMH } from "../bench/measure.mjs";
import { Screen } from "../bench/screen.mjs";

const SIZE = { cols: 112, rows: 27 };
const CELL = { width: 8.4, height: 18 };
const MARGIN = 12;
const BACKGROUND = "#1d2025";
const FOREGROUND = "#d7dae0";
const PALETTE = ["#1d2025", "#e06c75", "#98c379", "#e5c07b", "#61afef", "#c678dd", "#56b6c2", "#d7dae0"];

function left(column) {
  return (MARGIN + column * CELL.width).toFixed(1);
}

function drawCell(cell, column, row) {
  const top = MARGIN + row * CELL.height;
  const colour = PALETTE[cell.getFgColor()] ?? FOREGROUND;
  const text = cell.getChars().trim().replace("&", "&amp;").replace("<", "&lt;");
  const bar = `<rect x="${left(column)}" y="${top}" width="${CELL.width + 0.5}" height="${CELL.height}" fill="${colour}"/>`;
  const fill = cell.isInverse() ? BACKGROUND : colour;
  const classes = [cell.isBold() && "b", cell.isDim() && "d"].filter(Boolean).join(" ");
  const attributes = `${fill === FOREGROUND ? "" : ` fill="${fill}"`}${classes && ` class="${classes}"`}`;
  return (
    (cell.isInverse() ? bar : "") +
    (text && `<text x="${left(column)}" y="${top + 14}"${attributes}>${text}</text>`)
  );
}

const env = { PATH: process.env.PATH, HOME: tmpdir(), TERM: "xterm-256color", LC_ALL: "C.UTF-8" };
const screen = new Screen(env, [TMH, "-demo", "6"], SIZE);
await screen.until(/kites +2/);
await screen.press("\r", /Ravi Menon, print/);

const rows = Array.from({ length: SIZE.rows }, (_, row) =>
  Array.from({ length: SIZE.cols }, (_, column) =>
    drawCell(screen.line(row).getCell(column), column, row),
  ).join(""),
);
const [width, height] = [SIZE.cols * CELL.width + 2 * MARGIN, SIZE.rows * CELL.height + 2 * MARGIN].map(
  Math.ceil,
);
const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>tmh on the demo's mail</title>
<style>text{font:14px "DejaVu Sans Mono",Menlo,Consolas,monospace}.b{font-weight:bold}.d{opacity:.55}</style>
<rect width="100%" height="100%" rx="8" fill="${BACKGROUND}"/>
<g fill="${FOREGROUND}">
${rows.join("\n")}
</g>
</svg>
`;
writeFileSync(join(import.meta.dirname, "..", "docs", "screenshot.svg"), svg);
screen.pty.write("qq");
await screen.exited;
