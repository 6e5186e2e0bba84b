import type { Pacer } from "../../base/pacer.ts";
import { type ReadableMessage, readParts } from "../../mime/read.ts";
import type { TextForm } from "../../mime/text/alternatives.ts";
import { type BodyLine, cutLongLine } from "../../mime/text/lines.ts";
import { splitLines } from "../../mime/text/plain-text.ts";
import type { StoredMessage } from "../../store/message.ts";
import { decodeText } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import { MessagePictures } from "../picture/message-pictures.ts";
import type { Pictures } from "../picture/pictures.ts";
import { Pager, type PagerText, textOf } from "../state/pager.ts";
import type { Highlight } from "../state/wrapped-line.ts";
import { allHeaderLines, briefHeaderLines, type HeaderStyle } from "./header-lines.ts";
import { foldLongQuotes, messageText } from "./message-text.ts";

const NEXT_MODE = { message: "all headers", "all headers": "source", source: "message" } as const;
type DisplayMode = keyof typeof NEXT_MODE;

/** The source view is cut at this size. The whole message can still be piped. */
const MAX_SOURCE_BYTES = 16 * 1024 * 1024;

interface DisplayOptions extends HeaderStyle {
  /** How to unfold a quote, such as "z shows them". */
  unfoldHint: string;
  /** Highlights the words of the search that found the message. */
  highlight?: Highlight;
  pictures: Pictures;
}

async function sourceLines(message: StoredMessage, pacer: Pacer): Promise<BodyLine[]> {
  const { size } = message.stat();
  const source = decodeText(message.read(0, Math.min(size, MAX_SOURCE_BYTES)));
  const lines: BodyLine[] = [];
  for (const whole of splitLines(source)) {
    for (const text of cutLongLine(whole)) lines.push({ text: safeText(text), role: "text", depth: 0 });
    if (pacer.due) await pacer.pause({ label: "Reading", done: lines.length });
  }
  if (size > MAX_SOURCE_BYTES) {
    lines.push({
      text: `[Only the first ${MAX_SOURCE_BYTES >> 20} MB are shown.]`,
      role: "notice",
      depth: 0,
    });
  }
  return lines;
}

/** The message in the message pane. */
export class OpenMessage {
  readonly pager: Pager;
  /** The alternative that the user chose, if they did. A reply quotes it. */
  form: TextForm | undefined;
  mode: DisplayMode = "message";
  private pictures: MessagePictures;
  private quotesFolded = true;
  private source: BodyLine[] = [];
  private laidOutWidth = 0;

  /** `key` is that of the message's reference, to tell whether the cursor is still on it. */
  constructor(
    readonly key: string | undefined,
    public readable: ReadableMessage,
    private readonly options: DisplayOptions,
  ) {
    this.pictures = new MessagePictures(readable, options.pictures);
    this.pager = new Pager(textOf([]), options.highlight);
  }

  /** Lays the header out again if the pane's width has changed. */
  fitTo(width: number): void {
    if (width === this.laidOutWidth) return;
    this.laidOutWidth = width;
    this.layOut(this.pager.topLine);
  }

  async showNextMode(message: StoredMessage, pacer: Pacer): Promise<void> {
    const mode = NEXT_MODE[this.mode];
    this.source = mode === "source" ? await sourceLines(message, pacer) : [];
    this.mode = mode;
    this.layOut(0);
  }

  async switchAlternative(pacer: Pacer): Promise<void> {
    const form = (this.form ? this.form === "html" : this.readable.showsHtml) ? "plain" : "html";
    this.readable = await readParts(this.readable.root, pacer, form);
    this.pictures = new MessagePictures(this.readable, this.options.pictures);
    this.form = form;
    this.mode = "message";
    this.layOut(0);
  }

  foldQuotes(folded: boolean = !this.quotesFolded): void {
    if (folded === this.quotesFolded) return;
    this.quotesFolded = folded;
    this.layOut(this.pager.topLine);
  }

  private layOut(topLine: number): void {
    this.pager.replaceText(
      this.mode === "source" ? { ...messageText([], this.source), isProse: undefined } : this.text(),
      topLine,
    );
  }

  private text(): PagerText {
    const { options } = this;
    const { header, lines, links } = this.readable;
    const body = this.quotesFolded ? foldLongQuotes(lines, options.unfoldHint, options.highlight) : lines;
    const fields =
      this.mode === "all headers"
        ? allHeaderLines(header)
        : briefHeaderLines(header, options, this.laidOutWidth);
    const top = [...fields, []];
    return {
      ...messageText(top, body, links),
      figures: (index) => this.pictures.between(body[index - top.length], body[index - top.length + 1]),
    };
  }
}
