import { existsSync } from "node:fs";
import { join } from "node:path";
import { explain } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { packageRoot } from "../../base/package.ts";
import type { FormatHost } from "../../format/host.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { layOut } from "../../format/mhl/layout.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { type Header, unfolded } from "../../header/fields.ts";
import { type BodyLine, cutLongLine } from "../../mime/lines.ts";
import { type ReadableMessage, readMessage } from "../../mime/read.ts";
import { readFilter } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { StoredMessage } from "../../store/message.ts";
import { decodeText } from "../../text/charset.ts";
import { safeLine, safeText } from "../../text/safe.ts";
import { type Line, lineText, restyle, span } from "../line.ts";
import { parseSgr } from "../sgr.ts";
import { Pager, textOf } from "../state/pager.ts";
import { theme } from "../theme.ts";
import { foldLongQuotes, messageText } from "./message-text.ts";

const NEXT_DETAIL = { message: "all headers", "all headers": "source", source: "message" } as const;
type Detail = keyof typeof NEXT_DETAIL;

/** More source than anyone reads. The rest can be piped to a command. */
const MAX_SOURCE_BYTES = 16 * 1024 * 1024;

export interface Presentation {
  host: FormatHost;
  filter: Filter;
  /** How to unfold a quote, such as "z shows them". */
  unfoldHint: string;
}

/** The user's own mhl.format, else our layout. A site's mhl.format would show every header. */
export function headerFilter(store: MailStore, warn: (message: string) => void): Filter {
  const own = join(store.root, "mhl.format");
  try {
    return readFilter(store, existsSync(own) ? own : "mhl.tmh");
  } catch (error) {
    warn(`${explain(error)?.split("\n")[0]} (using the default)`);
    return readFilter(store, join(packageRoot, "etc", "mhl.tmh"));
  }
}

function emphasizeLabel(line: Line): Line {
  return restyle(line, theme.strong, 0, /^[\w-]+:/.exec(lineText(line))?.[0].length ?? 0);
}

function allHeaderLines(header: Header): Line[] {
  return header
    .fields()
    .map(({ name, value }) =>
      emphasizeLabel([span(safeLine(`${name}:${decodeEncodedWords(unfolded(value)).trimEnd()}`))]),
    );
}

async function sourceLines(message: StoredMessage, pacer: Pacer): Promise<BodyLine[]> {
  const { size } = message.facts();
  const texts = decodeText(message.read(0, Math.min(size, MAX_SOURCE_BYTES))).split(/\r?\n/);
  const lines: BodyLine[] = [];
  for (const [done, whole] of texts.entries()) {
    for (const text of cutLongLine(whole)) lines.push({ text: safeText(text), role: "text", depth: 0 });
    if (pacer.due) await pacer.pause({ label: "Reading", done, total: texts.length });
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
  readonly pager = new Pager(textOf([]));
  detail: Detail = "message";
  private quotesFolded = true;
  private source: BodyLine[] = [];
  private laidOutWidth = 0;

  /** `identity` tells whether the cursor is still on this message. */
  constructor(
    readonly identity: string | undefined,
    public readable: ReadableMessage,
    private readonly presentation: Presentation,
  ) {}

  /** Lays the header out again if the pane's width has changed. */
  fitTo(width: number): void {
    if (width === this.laidOutWidth) return;
    this.laidOutWidth = width;
    this.layOut(this.pager.topLine);
  }

  async showNextDetail(message: StoredMessage, pacer: Pacer): Promise<void> {
    const detail = NEXT_DETAIL[this.detail];
    this.source = detail === "source" ? await sourceLines(message, pacer) : [];
    this.detail = detail;
    this.layOut(0);
  }

  async switchAlternative(message: StoredMessage, pacer: Pacer): Promise<void> {
    this.readable = await readMessage(message, { pacer, preferHtml: !this.readable.showsHtml });
    this.detail = "message";
    this.layOut(0);
  }

  foldQuotes(folded: boolean = !this.quotesFolded): void {
    if (folded === this.quotesFolded) return;
    this.quotesFolded = folded;
    this.layOut(this.pager.topLine);
  }

  private layOut(topLine: number): void {
    const { lines } = this.readable;
    const body = this.quotesFolded ? foldLongQuotes(lines, this.presentation.unfoldHint) : lines;
    const text =
      this.detail === "source"
        ? messageText([], this.source)
        : messageText([...this.headerLines(), []], body);
    this.pager.replaceText(text, topLine);
  }

  private headerLines(): Line[] {
    const { header } = this.readable;
    if (this.detail === "all headers") return allHeaderLines(header);
    const { filter, host } = this.presentation;
    const text = layOut(filter, host, { header }, Math.max(2, this.laidOutWidth));
    return text.trimEnd().split("\n").map(parseSgr).map(emphasizeLabel);
  }
}
