import type { Pacer } from "../../base/pacer.ts";
import type { Verdict } from "../../pgp/signatures.ts";
import { safeLine } from "../../text/safe.ts";
import { wordsIn } from "./alternatives.ts";
import { BLANK_LINE, type BodyLine, cutLongLine, type LineRole } from "./lines.ts";
import { unwrapSafeLinks } from "./link-targets.ts";
import { type LinkList, type UrlRange, urlsIn } from "./links.ts";

const LABEL_COLUMNS = 9;
/** Limits on the text that `alreadyContains` compares. */
const MAX_COMPARED_LINES = 2000;
export const MAX_COMPARED_CHARACTERS = 256 * 1024;

/** Collects a rendered body: the sender's text, and our markers and notices. */
export class LineBuffer {
  readonly lines: BodyLine[] = [];
  /** How many of the sender's non-blank lines have been added. */
  linesOfText = 0;
  /** Copied to every line that is added while it is set. */
  verdictKind: Verdict["kind"] | undefined;

  constructor(
    private readonly pacer: Pacer,
    private readonly links: LinkList | undefined,
  ) {}

  /** Adds the sender's lines, skipping leading blank ones. */
  async addText(lines: Iterable<BodyLine>): Promise<void> {
    let hasBegun = false;
    for (const line of lines) {
      if (this.pacer.due) await this.pacer.pause({ label: "Reading", done: this.lines.length });
      const isBlank = line.text.trim() === "";
      hasBegun ||= !isBlank;
      if (!hasBegun) continue;
      if (!isBlank) this.linesOfText++;
      this.links?.addUrlsIn(line.text);
      this.push(line);
    }
  }

  /** Whether the last lines hold every word and every address of `text`. */
  alreadyContains(text: string): boolean {
    if (text.length > MAX_COMPARED_CHARACTERS) return false;
    const lines = this.lines.slice(-MAX_COMPARED_LINES).map((line) => line.text);
    const recentText = lines.join("\n").slice(-MAX_COMPARED_CHARACTERS);
    const words = wordsIn(recentText);
    const addresses = new Set(urlsIn(recentText).map(({ url }) => url));
    const isShown = ({ url }: UrlRange): boolean => addresses.has(url) || this.links?.has(url) === true;
    return (
      [...wordsIn(text)].every((word) => words.has(word)) && urlsIn(unwrapSafeLinks(text)).every(isShown)
    );
  }

  addField(name: string, value: string): void {
    this.links?.addUrlsIn(value);
    this.add(`${name}:`.padEnd(LABEL_COLUMNS) + value.replace(/\s+/g, " ").trim(), "header");
  }

  addNotice(sentence: string, images?: BodyLine["images"]): void {
    this.addBlankLine();
    this.add(`[${sentence}]`, "notice", images && { images });
  }

  add(text: string, role: LineRole, attached?: Pick<BodyLine, "part" | "images">): void {
    for (const piece of cutLongLine(text)) this.push({ text: safeLine(piece), role, depth: 0, ...attached });
  }

  addBlankLine(): void {
    if (this.lines.at(-1)?.text.trim()) this.push(BLANK_LINE);
  }

  trimTrailingBlanks(): void {
    while (this.lines.at(-1)?.text.trim() === "") this.lines.pop();
  }

  private push(line: BodyLine): void {
    this.lines.push(this.verdictKind ? { ...line, verdictKind: this.verdictKind } : line);
  }
}
