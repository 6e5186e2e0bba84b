import { type EmbeddedImage, MAX_LINE_CHARACTERS } from "../text/lines.ts";
import { withoutZeroWidth } from "./strip.ts";
import { STRIKE_MARKER } from "./typography.ts";

export interface FlowLine {
  text: string;
  /** Indentation, and a list item's bullet. */
  prefix: string;
  depth: number;
  isHeading: boolean;
  /** The quote depth of the blank line before it; undefined if there is none. */
  gapDepth: number | undefined;
  /** The pictures that follow it. */
  images?: EmbeddedImage[];
}

const WIDE_SPACES = /[\u00a0\u2002-\u200a\u202f\u2800]/g;
/** Deeper lists would leave no room for their text. */
const MAX_INDENT = 24;

/** Collects text into lines and paragraphs, by HTML's rules for white space. */
export class TextFlow {
  readonly lines: FlowLine[] = [];
  /** The pictures that come before the first line. */
  readonly leadingImages: EmbeddedImage[] = [];
  quoteDepth = 0;
  indent = 0;
  headings = 0;
  /** Goes before the next line, inside the indentation. */
  bullet = "";
  private current = "";
  private currentImages: EmbeddedImage[] = [];
  private isPreformatted = false;
  private pendingSpace = false;
  private isStriking = false;
  private lastCharacter = "";
  private gapDepth: number | undefined;

  write(text: string, isStruck: boolean = false): void {
    const collapsed = text.replace(/[ \t\r\n\f]+/g, " ");
    const words = collapsed.replace(/^ | $/g, "");
    this.pendingSpace ||= collapsed.startsWith(" ");
    if (words === "") return;
    if (this.pendingSpace && this.current.length > MAX_LINE_CHARACTERS / 2) this.endLine();
    this.append(this.pendingSpace && this.current !== "" ? " " : "", words, isStruck);
    this.pendingSpace = collapsed.endsWith(" ");
  }

  writePreformatted(text: string, isStruck: boolean): void {
    text.split("\n").forEach((line, index) => {
      if (index > 0) this.breakLine();
      this.append("", line.replaceAll("\r", ""), isStruck);
      this.isPreformatted = true;
    });
  }

  /** Whether the next text would directly follow a digit. */
  get followsDigit(): boolean {
    return !this.pendingSpace && /\d/.test(this.lastCharacter);
  }

  /** Appends to the last text written, even if its line has ended. */
  attach(marker: string): void {
    const last = this.lines.at(-1);
    if (this.current !== "") this.current += marker;
    else if (last) last.text += marker;
  }

  /** It goes under the line that is being written, or else under the last one. */
  addImage(image: EmbeddedImage): void {
    this.currentImages.push(image);
    if (this.current === "") this.placeImages();
  }

  /** A <br>. On an empty line it ends the paragraph. */
  breakLine(): void {
    if (this.current === "") this.endParagraph();
    else this.endLine();
  }

  endParagraph(): void {
    this.endLine();
    this.gapDepth = Math.min(this.gapDepth ?? this.quoteDepth, this.quoteDepth);
  }

  endLine(): void {
    this.append("", "", false);
    const written = this.current;
    const spaced = withoutZeroWidth(written).replace(WIDE_SPACES, " ").trimEnd();
    // Collapse runs of no-break spaces, which were meant as layout for another width.
    const text = this.isPreformatted
      ? spaced
      : spaced.replace(/^( {17,}| (?! ))/, "").replace(/(?<=\S) {3,}/g, "  ");
    this.current = "";
    this.pendingSpace = this.isPreformatted = false;
    if (text !== "") this.addLine(text);
    else if (written !== "") this.endParagraph();
    this.placeImages();
  }

  private placeImages(): void {
    if (this.currentImages.length === 0) return;
    const last = this.lines.at(-1);
    if (last) last.images ??= [];
    for (const image of this.currentImages) (last?.images ?? this.leadingImages).push(image);
    this.currentImages = [];
  }

  /** Strike-through markers go next to the words, inside any surrounding space. */
  private append(space: string, words: string, isStruck: boolean): void {
    const strikes = isStruck && (this.isStriking || words.trim() !== "");
    const marker = strikes === this.isStriking ? "" : STRIKE_MARKER;
    this.current += strikes ? space + marker + words : marker + space + words;
    this.isStriking = strikes;
    this.lastCharacter = words.slice(-1);
  }

  private addLine(text: string): void {
    const prefix = this.bullet.padStart(Math.min(this.indent, MAX_INDENT));
    const { quoteDepth: depth, gapDepth } = this;
    const shown = this.bullet ? text.trimStart() : text;
    this.lines.push({ text: shown, prefix, depth, isHeading: this.headings > 0, gapDepth });
    this.bullet = "";
    this.gapDepth = undefined;
  }
}
