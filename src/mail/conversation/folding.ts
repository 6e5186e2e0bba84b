// Decides which lines of each message only repeat an earlier one. In doubt, a line is shown.
import type { Coroutine } from "../../base/coroutine.ts";
import type { Header } from "../../header/fields.ts";
import type { BodyLine, LineRole } from "../../mime/text/lines.ts";
import type { Link } from "../../mime/text/links.ts";
import { onlyDescribes, startsHistory } from "./attribution.ts";
import { EarlierText, type Run } from "./repeats.ts";
import { addWords, isRule, unquoted, Vocabulary, type WordLine, wordRanges } from "./words.ts";

export interface Foldable {
  readonly header: Header;
  /** The author's address, in lower case. */
  readonly address: string;
  readonly lines: readonly BodyLine[];
  readonly links: readonly Link[];
}

/** The lines from `start` up to `end`. */
export interface Fold {
  start: number;
  end: number;
  /** The index of the first message that they quote. Undefined if they are only a signature or a footer. */
  quotes: number | undefined;
}

export interface Folding {
  folds: Fold[];
  /** The lines that are repeated but are shown, as context. */
  context: Set<number>;
  /** By line, the characters in which a quote differs from what it quotes. */
  changes: Map<number, [start: number, end: number][]>;
}

/** Past this many words in a conversation, its later messages are shown whole. */
const MAX_COMPARED_WORDS = 4_000_000;
/** A quote that is answered in place keeps this many of its last words. */
const CONTEXT_WORDS = 45;
/** Text with no quote marks is taken for a quote only if this much of it is repeated. */
const MIN_UNMARKED_WORDS = 40;
/** Repeated words at the end count as a signature only after this many new ones. */
const MIN_WORDS_BEFORE_SIGNATURE = 5;
const MAX_ATTRIBUTION_LINES = 3;
const MAX_HISTORY_HEADER_LINES = 24;
/** Between two runs of a quote, at most this many words are marked as changed. */
const MAX_CHANGED_WORDS = 8;
const LINES_PER_STEP = 256;
/** A patch's second version must be seen whole, and so must our notices and the list of files. */
const FOLDABLE_ROLES: ReadonlySet<LineRole> = new Set(["text", "heading", "quote", "signature"]);

interface Line extends WordLine {
  /** Whether it has quote marks, or is below a copy of a header. */
  isCopy: boolean;
  /** Set if one run holds all of its words. */
  run?: Run;
  state: "new" | "repeated" | "context" | "signature" | "attribution";
}

interface Source {
  message: Foldable;
  /** How many words it has before its signature or footer. */
  ownWords: number;
}

const hasWords = ({ start, end }: WordLine): boolean => end > start;
const isNew = (line: Line): boolean => line.state === "new" && hasWords(line);
const isSeparator = ({ line }: WordLine): boolean => line.role === "signature" || isRule(line);

function startsHistoryAt(lines: readonly Line[], index: number): boolean {
  const text = unquoted(lines[index]?.line.text ?? "");
  if (!/^\s*(-{3}|\*?\w{2,4} ?:)/.test(text)) return false;
  return startsHistory(
    text,
    lines.slice(index + 1, index + 9).map(({ line }) => unquoted(line.text)),
  );
}

/** Finds the run that holds each line. A line of a patch gets none, though its context lines have the role "text". */
function assignRuns(lines: readonly Line[], runs: readonly Run[]): void {
  let next = 0;
  let isInPatch = false;
  let isInHistory = false;
  for (const [index, line] of lines.entries()) {
    const { role, text } = line.line;
    isInPatch = role.startsWith("patch") || (isInPatch && role === "text" && /^( |$)/.test(text));
    isInHistory ||= !line.isQuoted && startsHistoryAt(lines, index);
    line.isCopy = line.isQuoted || isInHistory;
    if (!hasWords(line) || isInPatch || !FOLDABLE_ROLES.has(role)) continue;
    while ((runs[next]?.end ?? line.end) < line.end) next++;
    // Of two runs that both hold the line, the later one goes on to the next line.
    line.run = [runs[next + 1], runs[next]].find((run) => run && run.start <= line.start);
  }
}

/**
 * Where one run gives way to another inside a paragraph, words were cut out, changed or moved. The lines on both
 * sides are shown, so that a dropped "not" at the end of a line is seen too.
 */
function showSeams(lines: readonly Line[]): void {
  for (const [index, line] of lines.entries()) {
    const before = lines[index - 1];
    if (!before || !hasWords(before) || !hasWords(line) || !before.isCopy || !line.isCopy) continue;
    const isJoined = (line.run?.start ?? line.start) < line.start || (before.run?.end ?? 0) > before.end;
    if (isJoined || before.state === "attribution" || line.state === "attribution") continue;
    if (before.isQuoted !== line.isQuoted) continue;
    for (const side of [before, line]) if (side.state === "repeated") side.state = "context";
  }
}

class MessageFolder {
  constructor(
    private readonly message: Foldable,
    private readonly lines: readonly Line[],
    private readonly runs: readonly Run[],
    private readonly sources: readonly Source[],
  ) {}

  fold(): Folding {
    const { lines } = this;
    assignRuns(lines, this.runs);
    for (const line of lines) {
      const isLong = line.run && line.run.end - line.run.start >= MIN_UNMARKED_WORDS;
      if (line.run && (line.isCopy || isLong)) line.state = "repeated";
    }
    this.findSignatures();
    this.findAttributions();
    showSeams(lines);
    this.keepAnsweredQuotes();
    const folds = this.folds();
    const isContext = (index: number): boolean => lines[index]?.state === "context";
    return { folds, context: new Set([...lines.keys()].filter(isContext)), changes: this.changes() };
  }

  /** A signature or footer is repeated text that no new words follow, after a rule or from the same author. */
  private findSignatures(): void {
    const own = this.lines.filter(({ isCopy, line }) => !isCopy && FOLDABLE_ROLES.has(line.role));
    let isAfterSeparator = false;
    let newWords = 0;
    for (const line of own) {
      isAfterSeparator = isSeparator(line) || (isAfterSeparator && !(hasWords(line) && !line.run));
      if (line.run && isAfterSeparator) line.state = "signature";
      else if (!line.run) newWords += line.end - line.start;
    }
    if (newWords < MIN_WORDS_BEFORE_SIGNATURE) return;

    const introduces = (line: Line): boolean => line.line.text.trimEnd().endsWith(":");
    const lastNew = own.findLastIndex((line) => hasWords(line) && !line.run && !introduces(line));
    const closing = own.slice(lastNew + 1).filter(({ run }) => run);
    const isOwn = ({ run }: Line): boolean => this.sourceOf(run)?.message.address === this.message.address;
    if (closing.length > 1) for (const line of closing.filter(isOwn)) line.state = "signature";
    // A list's footer follows the history under a reply.
    for (const line of closing) if (line.state === "repeated") line.state = "signature";
  }

  /** Finds the lines before each quote that only say whose message it is. */
  private findAttributions(): void {
    const worded = [...this.lines.entries()].filter(([, line]) => hasWords(line));
    for (const [position, [, line]] of worded.entries()) {
      const source = line.state === "repeated" ? this.sourceOf(line.run) : undefined;
      const startsRun = worded[position - 1]?.[1].run !== line.run;
      if (!source || !startsRun) continue;
      const before = worded.slice(Math.max(0, position - MAX_HISTORY_HEADER_LINES), position);
      const describes = (candidates: typeof before): boolean =>
        candidates.length > 0 &&
        candidates.every(([, { line }]) => FOLDABLE_ROLES.has(line.role)) &&
        onlyDescribes(candidates.map(([, { line }]) => unquoted(line.text)).join(" "), source.message.header);
      const found = this.attributionCandidates(before).find(describes) ?? [];
      for (const [, attribution] of found) attribution.state = "attribution";
    }
  }

  /** The ends of `before` that are shaped like a copied header, or like a sentence that ends in a colon. */
  private attributionCandidates(before: [number, Line][]): [number, Line][][] {
    const headers = before.flatMap(([index], at) =>
      startsHistoryAt(this.lines, index) ? [before.slice(at)] : [],
    );
    if (!before.at(-1)?.[1].line.text.trimEnd().endsWith(":")) return headers;
    const lastIndex = before.at(-1)?.[0] ?? 0;
    // The shortest that names the author, unless the line above it starts the same sentence.
    const sentences = before
      .slice(-MAX_ATTRIBUTION_LINES)
      .map((_, at, last) => last.slice(at))
      .filter((sentence) => sentence[0]?.[0] === lastIndex + 1 - sentence.length)
      .filter(
        (sentence) =>
          sentence.length === 1 || /^\s*\p{Lu}.*\d/u.test(unquoted(sentence[0]?.[1].line.text ?? "")),
      );
    return [...headers, ...sentences];
  }

  /** A quote that new words follow keeps its end, unless it is the whole of a long message. */
  private keepAnsweredQuotes(): void {
    let quote: Line[] = [];
    for (const line of this.lines) {
      if (!hasWords(line)) continue;
      if (line.state === "repeated" && line.isCopy) quote.push(line);
      else if (line.state !== "attribution") {
        const isAnswer = line.state === "new" && line.line.role === "text" && !line.isQuoted;
        const last = quote.at(-1);
        if (isAnswer && last?.isQuoted) this.keepEndOf(quote, last);
        quote = [];
      }
    }
  }

  private keepEndOf(quote: readonly Line[], last: Line): void {
    const end = quote.filter(({ start }) => last.end - start <= CONTEXT_WORDS);
    const endInSource = (last.run?.sourceEnd ?? 0) - ((last.run?.end ?? 0) - last.end);
    const endsInSignature = endInSource > (this.sourceOf(last.run)?.ownWords ?? 0);
    if (end.length < quote.length && endsInSignature) return;
    for (const line of end) line.state = "context";
  }

  private folds(): Fold[] {
    const folds: Fold[] = [];
    let start = 0;
    for (let index = 0; index <= this.lines.length; index++) {
      const line = this.lines[index];
      if (line && !isNew(line) && line.state !== "context") continue;
      const fold = this.foldAmong(start, index);
      if (fold) folds.push(fold);
      start = index + 1;
    }
    return folds;
  }

  /** The fold for lines of which none is new. One that would save nothing is shown as context instead. */
  private foldAmong(from: number, to: number): Fold | undefined {
    const lines = this.lines.slice(from, to);
    const repeated = lines.filter(hasWords);
    const isWorthFolding = repeated.some(({ state }) => state !== "attribution");
    const [only, second] = lines.filter(({ line }) => unquoted(line.text).trim() !== "");
    if (!isWorthFolding || !only || (!second && only.end - only.start < CONTEXT_WORDS / 3)) {
      for (const line of repeated) line.state = "context";
      return undefined;
    }
    const isFilled = ({ line }: Line): boolean => line.text.trim() !== "";
    // A rule at the end belongs to what follows it.
    const isLast = (line: Line): boolean =>
      isFilled(line) && (to === this.lines.length || !isRule(line.line));
    return {
      start: from + lines.findIndex(isFilled),
      end: from + lines.findLastIndex(isLast) + 1,
      quotes: repeated.find(({ state }) => state === "repeated")?.run?.source,
    };
  }

  /** The few words between two runs of one quote. */
  private changes(): Folding["changes"] {
    const changed = new Set<number>();
    for (const [index, run] of this.runs.entries()) {
      const before = this.runs[index - 1];
      const skipped = before ? run.sourceEnd - (run.end - run.start) - before.sourceEnd : -1;
      if (!before || before.source !== run.source || skipped < 0) continue;
      if (Math.max(skipped, run.start - before.end) > MAX_CHANGED_WORDS) continue;
      for (let word = before.end; word < run.start; word++) changed.add(word);
    }
    const changes: Folding["changes"] = new Map();
    for (const [index, line] of changed.size > 0 ? this.lines.entries() : []) {
      if (!line.isCopy || !isNew(line) || line.isQuoted !== this.isQuotedAround(index)) continue;
      const ranges = wordRanges(line)?.filter((_, offset) => changed.has(line.start + offset));
      if (ranges?.length) changes.set(index, ranges);
    }
    return changes;
  }

  /** An answer between two quotes is no change to them. */
  private isQuotedAround(index: number): boolean {
    return this.lines.slice(Math.max(0, index - 2), index + 3).some(({ isQuoted }) => isQuoted);
  }

  private sourceOf(run: Run | undefined): Source | undefined {
    return run && this.sources[run.source];
  }
}

/** `messages` are in the order in which they are shown. The result has a folding for each. */
export function* foldRepeats(messages: readonly Foldable[]): Coroutine<Folding[]> {
  const vocabulary = new Vocabulary();
  const earlier = new EarlierText();
  const sources: Source[] = [];
  const foldings: Folding[] = [];
  for (const message of messages) {
    const words: number[] = [];
    const lines: Line[] = [];
    for (const line of message.lines) {
      if (earlier.size + words.length > MAX_COMPARED_WORDS) break;
      const { start, end, isQuoted } = addWords(words, line, message.links, vocabulary);
      lines.push({ line, start, end, isQuoted, isCopy: false, run: undefined, state: "new" });
      if (lines.length % LINES_PER_STEP === 0) yield;
    }
    const runs = yield* earlier.runsIn(words);
    foldings.push(new MessageFolder(message, lines, runs, sources).fold());
    const signature = lines.find((line) => !line.isQuoted && isSeparator(line));
    sources.push({ message, ownWords: signature?.start ?? words.length });
    yield* earlier.add(words);
    yield;
  }
  return foldings;
}
