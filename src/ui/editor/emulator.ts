// The terminal that the editor writes to: a headless xterm, whose cells become a pane.

import { type IBufferCell, type IUnicodeVersionProvider, Terminal } from "@xterm/headless";
import type { Color } from "../../terminfo/colors.ts";
import { codePointWidth } from "../../text/width.ts";
import { type Span, type Style, type StyledLine, span } from "../styled-line.ts";
import type { TerminalModes } from "../terminal/modes.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { ASSUMED_COLORS, ColorQueries } from "./color-queries.ts";

/** DEC private modes that xterm.js obeys but does not report. */
const CURSOR_VISIBLE = 25;
const SGR_MOUSE = 1006;
const CLIPBOARD_COMMAND = 52;

/** The widths that the painter and the C library count, so that the editor, its pane and the screen agree. */
const WIDTHS: IUnicodeVersionProvider = {
  version: "wcwidth",
  wcwidth: (codePoint) => codePointWidth(codePoint) as 0 | 1 | 2,
  // xterm.js packs a width into bits 1 and 2, and sets bit 0 for a character that joins the cell before it.
  charProperties(codePoint, preceding) {
    const width = codePointWidth(codePoint);
    const precedingWidth = (preceding >> 1) & 3;
    return width === 0 && precedingWidth > 0 ? (precedingWidth << 1) | 1 : width << 1;
  },
};

interface EmulatorHandlers {
  /** The cells, the cursor or the modes may have changed. */
  changed(): void;
  /** An answer to one of the program's queries. */
  reply(text: string): void;
  /** A request that only the user's real terminal can meet. */
  passThrough(sequence: string): void;
}

function colorOf(isDefault: boolean, isRgb: boolean, value: number): Color | undefined {
  if (isDefault) return undefined;
  return isRgb ? [value >> 16, (value >> 8) & 0xff, value & 0xff] : value;
}

function styleOf(cell: IBufferCell): Style {
  return {
    bold: cell.isBold() !== 0,
    dim: cell.isDim() !== 0,
    italic: cell.isItalic() !== 0,
    underline: cell.isUnderline() !== 0,
    blink: cell.isBlink() !== 0,
    inverse: cell.isInverse() !== 0,
    strikethrough: cell.isStrikethrough() !== 0,
    foreground: colorOf(cell.isFgDefault(), cell.isFgRGB(), cell.getFgColor()),
    background: colorOf(cell.isBgDefault(), cell.isBgRGB(), cell.getBgColor()),
  };
}

/** Equal for cells that have the same style. It is cheaper to make and compare than the style. */
function styleKey(cell: IBufferCell): string {
  if (cell.isAttributeDefault()) return "";
  const attributes = [cell.isBold(), cell.isDim(), cell.isItalic(), cell.isUnderline(), cell.isBlink()];
  const colors = [cell.getFgColorMode(), cell.getFgColor(), cell.getBgColorMode(), cell.getBgColor()];
  return `${attributes},${cell.isInverse()},${cell.isStrikethrough()},${colors}`;
}

export class Emulator {
  readonly colorQueries: ColorQueries;
  private readonly xterm: Terminal;
  private readonly privateModes = new Set([CURSOR_VISIBLE]);
  private cursorStyle = 0;

  constructor({ width, height }: Size, handlers: EmulatorHandlers) {
    this.xterm = new Terminal({
      cols: width,
      rows: height,
      scrollback: 0,
      allowProposedApi: true,
      logLevel: "off",
    });
    this.colorQueries = new ColorQueries(handlers.passThrough, handlers.reply);
    this.xterm.unicode.register(WIDTHS);
    this.xterm.unicode.activeVersion = WIDTHS.version;
    this.xterm.onWriteParsed(handlers.changed);
    this.xterm.onData((text) => text && handlers.reply(text));
    this.trackModes();
    this.passThrough(handlers.passThrough);
  }

  get size(): Size {
    return { width: this.xterm.cols, height: this.xterm.rows };
  }

  /** What the real terminal should be set to while it shows this one. */
  get modes(): TerminalModes {
    const { mouseTrackingMode, sendFocusMode } = this.xterm.modes;
    return { mouse: mouseTrackingMode, reportsFocus: sendFocusMode, cursorStyle: this.cursorStyle };
  }

  /** How the program wants its input. */
  get inputModes(): { applicationCursor: boolean; bracketedPaste: boolean; sgrMouse: boolean } {
    const { applicationCursorKeysMode, bracketedPasteMode } = this.xterm.modes;
    return {
      applicationCursor: applicationCursorKeysMode,
      bracketedPaste: bracketedPasteMode,
      sgrMouse: this.privateModes.has(SGR_MOUSE),
    };
  }

  get isFullScreen(): boolean {
    return this.xterm.buffer.active.type === "alternate";
  }

  write(text: string): void {
    // xterm.js parses at once only after input. Otherwise it waits for a timer.
    this.xterm.input("");
    this.xterm.write(text);
  }

  resize({ width, height }: Size): void {
    this.xterm.resize(width, height);
  }

  draw(): Drawing {
    const { cursorX, cursorY } = this.xterm.buffer.active;
    const lines = Array.from({ length: this.xterm.rows }, (_, row) => this.line(row));
    // After a character in the last column, the cursor is past the edge until the next one wraps.
    const caret = { x: Math.min(cursorX, this.xterm.cols - 1), y: cursorY };
    return { lines, caret: this.privateModes.has(CURSOR_VISIBLE) ? caret : undefined };
  }

  /** The last line on the screen once all output is in, which is where a program that fails says why. */
  async lastLine(): Promise<string | undefined> {
    await new Promise<void>((parsed) => this.xterm.write("", parsed));
    if (this.isFullScreen) return undefined;
    let text = "";
    for (let row = 0; row < this.xterm.rows; row++) {
      const line = this.xterm.buffer.active.getLine(row);
      text += (line?.isWrapped ? "" : "\n") + (line?.translateToString(true) ?? "");
    }
    return text.trim().split("\n").at(-1) || undefined;
  }

  private line(row: number): StyledLine {
    const { active } = this.xterm.buffer;
    const line = active.getLine(active.baseY + row);
    const cell = active.getNullCell();
    const spans: Span[] = [];
    let run = { key: "", style: {}, text: "" };
    for (let column = 0; column < this.xterm.cols && line?.getCell(column, cell); column++) {
      // The second half of a wide character.
      if (cell.getWidth() === 0) continue;
      const key = styleKey(cell);
      if (key !== run.key) {
        spans.push(span(run.text, run.style));
        run = { key, style: styleOf(cell), text: "" };
      }
      run.text += (!cell.isInvisible() && cell.getChars()) || " ".repeat(cell.getWidth());
    }
    return [...spans, span(run.text, run.style)];
  }

  /** Each handler returns false, so that xterm.js acts on the sequence too. */
  private trackModes(): void {
    const { parser } = this.xterm;
    parser.registerCsiHandler({ prefix: "?", final: "h" }, (modes) => {
      for (const mode of modes.flat()) this.privateModes.add(mode);
      return false;
    });
    parser.registerCsiHandler({ prefix: "?", final: "l" }, (modes) => {
      for (const mode of modes.flat()) this.privateModes.delete(mode);
      return false;
    });
    parser.registerCsiHandler({ intermediates: " ", final: "q" }, ([style]) => {
      this.cursorStyle = Number(style ?? 0);
      return false;
    });
  }

  /** The bell, copying to the clipboard, and the queries for colours. */
  private passThrough(send: (sequence: string) => void): void {
    const { parser } = this.xterm;
    this.xterm.onBell(() => send("\x07"));
    parser.registerOscHandler(CLIPBOARD_COMMAND, (data) => {
      if (/^\w*;[A-Za-z0-9+/=]*$/.test(data)) send(`\x1b]${CLIPBOARD_COMMAND};${data}\x07`);
      return true;
    });
    for (const command of ASSUMED_COLORS.keys()) {
      parser.registerOscHandler(command, (data) => {
        if (data === "?") this.colorQueries.ask(command);
        return true;
      });
    }
  }
}
