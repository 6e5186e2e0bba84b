import { colorEscape } from "../../terminfo/styles.ts";
import { safeLine } from "../../text/safe.ts";
import type { Color, Style, StyledLine } from "../styled-line.ts";
import { toAscii } from "./ascii.ts";
import type { Capabilities } from "./capabilities.ts";
import { END_OF_LINK, startOfLink } from "./hyperlinks.ts";
import type { Point } from "./pane.ts";

/** A pane's part of one row of the screen. */
export interface Segment {
  x: number;
  line: StyledLine;
}

const ATTRIBUTES = [
  ["bold", "bold"],
  ["dim", "dim"],
  ["italic", "sitm"],
  ["underline", "smul"],
  ["blink", "blink"],
  ["strikethrough", "smxx"],
] as const;

const CUBE_START = 16;
const GREY_START = 232;

function channelsOf(color: Color): readonly number[] {
  if (typeof color !== "number") return color;
  if (color >= GREY_START) return Array(3).fill(8 + 10 * (color - GREY_START));
  const cube = color - CUBE_START;
  return [Math.floor(cube / 36), Math.floor(cube / 6) % 6, cube % 6].map((step) => step && 55 + 40 * step);
}

/** The basic colour with the same hue, for a terminal that has only 8 or 16. */
function nearestColor(color: Color, available: 8 | 16): number {
  if (typeof color === "number" && color < CUBE_START) return color % available;
  const channels = channelsOf(color);
  const threshold = Math.max(64, Math.max(...channels) * 0.6);
  // ANSI numbers its colours with one bit each for red, green and blue.
  return channels.reduce((sum, level, bit) => sum + (level >= threshold ? 1 << bit : 0), 0);
}

/** Turns rows of styled text into the terminal's own escapes, for the rows that have changed. */
export class Painter {
  private painted: string[] = [];
  private caretShown: Point | undefined;
  private readonly styleEscapes = new WeakMap<Style, string>();

  private readonly showsLinks: boolean;
  /** Every frame needs the same few, and expanding a capability is slow. */
  private readonly moves = new Map<string, string>();

  constructor(private readonly terminal: Capabilities) {
    this.showsLinks = terminal.ignoresUnknownOsc;
  }

  /** Call when the screen has been cleared. */
  invalidate(): void {
    this.painted = [];
    this.caretShown = undefined;
  }

  paint(rows: readonly (readonly Segment[])[], caret: Point | undefined): string {
    const { terminal, caretShown } = this;
    const next = rows.map((segments, y) => this.encodeRow(segments, y));
    const changes = next.filter((row, y) => row !== this.painted[y]).join("");
    this.painted = next;
    this.caretShown = caret;
    if (changes === "" && caret?.x === caretShown?.x && caret?.y === caretShown?.y) return "";

    const hideCaret = caretShown ? terminal.escape("civis") : "";
    if (caret)
      return hideCaret + changes + terminal.escape("cup", caret.y, caret.x) + terminal.escape("cnorm");
    // If the cursor cannot be hidden, park it in the bottom left corner.
    return hideCaret + changes + (terminal.has("civis") ? "" : terminal.escape("cup", rows.length - 1, 0));
  }

  private moveTo(y: number, x: number): string {
    const key = `${y},${x}`;
    const move = this.moves.get(key) ?? this.terminal.escape("cup", y, x);
    this.moves.set(key, move);
    return move;
  }

  private encodeRow(segments: readonly Segment[], y: number): string {
    const { terminal } = this;
    const canErase = terminal.has("el");
    let bytes = this.moveTo(y, 0) + terminal.escape("el");
    for (const { x, line } of segments) {
      // Position each pane absolutely, in case the terminal gives a character another width than we do.
      if (x > 0) bytes += this.moveTo(y, x);
      const text = this.encodeLine(line);
      bytes += canErase ? text.trimEnd() : text;
    }
    return bytes;
  }

  private encodeLine(line: StyledLine): string {
    const reset = this.terminal.escape("sgr0");
    let bytes = "";
    let active = "";
    let openLink = "";
    for (const { text, style } of line) {
      const wanted = this.styleEscapes.get(style) ?? this.styleEscape(style);
      this.styleEscapes.set(style, wanted);
      if (wanted !== active) bytes += (active ? reset : "") + wanted;
      active = wanted;
      const link = style.link && this.showsLinks ? startOfLink(style.link) : "";
      if (link !== openLink) bytes += link || END_OF_LINK;
      openLink = link;
      // The final safeguard: no control character reaches the terminal, whatever a pane draws.
      bytes += this.terminal.utf8 ? safeLine(text) : toAscii(text);
    }
    return bytes + (openLink ? END_OF_LINK : "") + (active ? reset : "");
  }

  private styleEscape(style: Style): string {
    const { terminal } = this;
    let bytes = "";
    for (const [attribute, capability] of ATTRIBUTES) {
      if (style[attribute]) bytes += terminal.escape(capability);
    }
    if (style.inverse) bytes += terminal.escape("rev") || terminal.escape("smso");
    return (
      bytes +
      this.encodeColor("foreground", style.foreground) +
      this.encodeColor("background", style.background)
    );
  }

  private encodeColor(layer: "foreground" | "background", color: Color | undefined): string {
    if (color === undefined || !this.terminal.color) return "";
    const { terminfo } = this.terminal;
    const colors = terminfo.numbers.get("colors") ?? 0;
    if (colors < 256) return colorEscape(terminfo, layer, nearestColor(color, colors >= 16 ? 16 : 8));
    const introducer = layer === "foreground" ? 38 : 48;
    if (typeof color !== "number") return `\x1b[${introducer};2;${color.join(";")}m`;
    // A direct-colour entry would read a palette number above 7 as a shade of blue.
    return colors > 256 && color > 7 ? `\x1b[${introducer};5;${color}m` : colorEscape(terminfo, layer, color);
  }
}
