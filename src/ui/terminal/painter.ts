import { type Attributes, styleEscape } from "../../terminfo/styles.ts";
import { DEFAULT_THEME, type StyleName, type Theme } from "../../terminfo/theme.ts";
import { safeLine } from "../../text/safe.ts";
import type { Style, StyledLine } from "../styled-line.ts";
import { toAscii } from "./ascii.ts";
import type { Capabilities } from "./capabilities.ts";
import { END_OF_LINK, startOfLink } from "./hyperlinks.ts";
import type { Point, Segment } from "./pane.ts";
import type { PicturePainter } from "./picture-painter.ts";

/** `style` laid over `under`, with each name in it replaced by what the theme says. */
function resolve(style: Style, under: Attributes, theme: Theme): Attributes {
  const entries = Object.entries(style).flatMap(([key, value]) =>
    Object.hasOwn(theme, key) ? Object.entries(theme[key as StyleName]) : [[key, value]],
  );
  return { ...under, ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)) };
}

const UNTHEMED: Style = {};

interface EncodedRow {
  /** Erases the row and writes it. */
  main: string;
  /** The panes beside a picture. They can change without the row being erased, which would make it blink. */
  beside: string;
}

function holdsPicture({ line }: Segment): boolean {
  return line.some(({ style }) => style.picture);
}

/** Turns rows of styled text into the terminal's own escapes, for the rows that have changed. */
export class Painter {
  private painted: EncodedRow[] = [];
  private caretShown: Point | undefined;
  private theme: Theme = DEFAULT_THEME;
  /** By a segment's style, and then a span's. */
  private styleEscapes = new WeakMap<Style, WeakMap<Style, string>>();

  private readonly showsLinks: boolean;
  /** Every frame needs the same few, and expanding a capability is slow. */
  private readonly moves = new Map<string, string>();

  constructor(
    private readonly terminal: Capabilities,
    private readonly pictures: PicturePainter,
  ) {
    this.showsLinks = terminal.ignoresUnknownOsc;
  }

  /** Call when the screen has been cleared. */
  invalidate(): void {
    this.painted = [];
    this.caretShown = undefined;
  }

  setTheme(theme: Theme): void {
    if (theme === this.theme) return;
    this.theme = theme;
    this.styleEscapes = new WeakMap();
  }

  paint(rows: readonly (readonly Segment[])[], caret: Point | undefined): string {
    const { terminal, caretShown } = this;
    const next = rows.map((segments, y) => this.encodeRow(segments, y));
    const hasChanged = (y: number): boolean => next[y]?.main !== this.painted[y]?.main;
    const pictures = this.pictures.update(rows, hasChanged);
    const changedRows = next.map(({ main, beside }, y) => {
      if (hasChanged(y) || pictures.staleRows.has(y)) return main + beside;
      return beside === this.painted[y]?.beside ? "" : beside;
    });
    const changes = changedRows.join("") + pictures.escapes;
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

  private encodeRow(segments: readonly Segment[], y: number): EncodedRow {
    if (!segments.some(holdsPicture)) return { main: this.eraseAndWrite(segments, y), beside: "" };
    const beside = segments
      .filter((segment) => !holdsPicture(segment))
      .map(({ x, line, style }) => this.moveTo(y, x) + this.encodeLine(line, style));
    return { main: this.eraseAndWrite(segments.filter(holdsPicture), y), beside: beside.join("") };
  }

  private eraseAndWrite(segments: readonly Segment[], y: number): string {
    const { terminal } = this;
    const canErase = terminal.has("el");
    // The last cell of the screen is never written, so it gets its colour by being erased.
    const erasing = this.escapeFor(UNTHEMED, segments.at(-1)?.style);
    let bytes = this.moveTo(y, 0) + erasing + terminal.escape("el") + (erasing && terminal.escape("sgr0"));
    for (const { x, line, style } of segments) {
      // Position each pane absolutely, in case the terminal gives a character another width than we do.
      if (x > 0) bytes += this.moveTo(y, x);
      const text = this.encodeLine(line, style);
      bytes += canErase && !erasing ? text.trimEnd() : text;
    }
    return bytes;
  }

  private encodeLine(line: StyledLine, under: Style | undefined): string {
    const reset = this.terminal.escape("sgr0");
    let bytes = "";
    let active = "";
    let openLink = "";
    for (const { text, style } of line) {
      const wanted = this.escapeFor(style, under);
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

  private escapeFor(style: Style, under: Style = UNTHEMED): string {
    const { terminal, theme } = this;
    const escapes = this.styleEscapes.get(under) ?? new WeakMap<Style, string>();
    this.styleEscapes.set(under, escapes);
    const bytes =
      escapes.get(style) ??
      styleEscape(terminal.terminfo, resolve(style, resolve(under, {}, theme), theme), terminal.color);
    escapes.set(style, bytes);
    return bytes;
  }
}
