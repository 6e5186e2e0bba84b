import { safeText } from "../../text/safe.ts";
import {
  BLANK_LINE,
  type BodyLine,
  cutLongLine,
  type LineRole,
  MAX_LINE_CHARACTERS,
  quotePrefix,
} from "./lines.ts";
import { unwrapSafeLinks } from "./link-targets.ts";

const LINE_END = /\r{0,2}\n|[\r\u2028\u2029]/g;
/** ">From " is mbox escaping, not a quote. */
const QUOTE_PREFIX = /^(?!>From )(?: {0,3}>){1,100}/;
/** Form feed, and Apple Mail's attachment placeholder. */
const UNPRINTED = /[\f\ufffc]/g;
const HUNK = /^@@ -\d+(?:,(\d+))? \+\d+(?:,(\d+))? @@/;
const PATCH_FILE = /^(diff (-|\S+ \S+$)|index [0-9a-f]+\.\.|Index: \S+$|(new|deleted) file mode \d)/;
/** Lines after this many no longer count as a signature, since in a digest the text goes on. */
const MAX_SIGNATURE_LINES = 20;

export function* splitLines(text: string): Generator<string> {
  let start = 0;
  for (const end of text.matchAll(LINE_END)) {
    yield text.slice(start, end.index);
    start = end.index + end[0].length;
  }
  if (start < text.length) yield text.slice(start);
}

/** Joins the lines of RFC 3676's format=flowed into paragraphs. */
export function* unflow(lines: Iterable<string>, deletesSpace: boolean): Generator<string> {
  let open: { depth: number; text: string } | undefined;
  for (const line of lines) {
    const depth = /^>*/.exec(line)?.[0].length ?? 0;
    const text = line.slice(line[depth] === " " ? depth + 1 : depth);
    const isSeparator = text === "-- ";
    // An empty line ends the paragraph and stays: senders leave stray spaces ahead of one.
    if (open && (open.depth !== depth || isSeparator || text.trim() === "")) {
      yield quotePrefix(open.depth) + open.text;
      open = undefined;
    }
    const hasRoom = (open?.text.length ?? 0) < MAX_LINE_CHARACTERS / 2;
    const flows = text.endsWith(" ") && !isSeparator && text.trim() !== "" && hasRoom;
    const joined = (open?.text ?? "") + (flows && deletesSpace ? text.slice(0, -1) : text);
    open = flows ? { depth, text: joined } : undefined;
    if (!flows) yield quotePrefix(depth) + joined;
  }
  if (open) yield quotePrefix(open.depth) + open.text;
}

/** Classifies each line of a text, given the lines before it. */
class LineClassifier {
  private oldLinesLeft = 0;
  private newLinesLeft = 0;
  private signatureLinesLeft = 0;

  roleOf(line: string, next: string): LineRole {
    return this.roleInHunk(line) ?? this.roleInPatch(line, next) ?? this.roleInProse(line);
  }

  /** A hunk header's line counts tell a removed line from a list item or a signature after the hunk. */
  private roleInHunk(line: string): LineRole | undefined {
    if (this.oldLinesLeft <= 0 && this.newLinesLeft <= 0) return undefined;
    const sign = line.charAt(0);
    if (sign === "\\") return "text";
    if (!"+- ".includes(sign)) {
      this.oldLinesLeft = this.newLinesLeft = 0;
      return undefined;
    }
    if (sign !== "+") this.oldLinesLeft--;
    if (sign !== "-") this.newLinesLeft--;
    if (sign === "+") return "patch-added";
    return sign === "-" ? "patch-removed" : "text";
  }

  private roleInPatch(line: string, next: string): LineRole | undefined {
    const hunk = HUNK.exec(line);
    if (hunk) {
      this.oldLinesLeft = Number(hunk[1] ?? 1);
      this.newLinesLeft = Number(hunk[2] ?? 1);
      return "patch-hunk";
    }
    const namesOld = line.startsWith("--- ") && next.startsWith("+++ ");
    const namesNew = line.startsWith("+++ ") && next.startsWith("@@ ");
    return namesOld || namesNew || PATCH_FILE.test(line) ? "patch-file" : undefined;
  }

  private roleInProse(line: string): LineRole {
    if (QUOTE_PREFIX.test(line)) {
      this.signatureLinesLeft = 0;
      return "quote";
    }
    if (line === "-- ") this.signatureLinesLeft = MAX_SIGNATURE_LINES;
    return this.signatureLinesLeft-- > 0 ? "signature" : "text";
  }
}

function* withNext(lines: Iterable<string>): Generator<[line: string, next: string]> {
  let previous: string | undefined;
  for (const line of lines) {
    if (previous !== undefined) yield [previous, line];
    previous = line;
  }
  if (previous !== undefined) yield [previous, ""];
}

/** Lines of plain text, made safe and given their roles. */
export function* classifyLines(lines: Iterable<string>): Generator<BodyLine> {
  const classifier = new LineClassifier();
  for (const [line, next] of withNext(lines)) {
    const role = classifier.roleOf(line, next);
    const depth = role === "quote" ? (QUOTE_PREFIX.exec(line)?.[0].replaceAll(" ", "").length ?? 0) : 0;
    if (line === "") yield BLANK_LINE;
    else
      for (const piece of cutLongLine(line))
        yield { text: safeText(unwrapSafeLinks(piece.replace(UNPRINTED, ""))), role, depth };
  }
}
