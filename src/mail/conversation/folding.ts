// Decides which lines of each message only repeat an earlier one. In doubt, a line is shown.
import type { Coroutine } from "../../base/coroutine.ts";
import type { Header } from "../../header/fields.ts";
import type { BodyLine, LineRole } from "../../mime/text/lines.ts";
import type { Link } from "../../mime/text/links.ts";
import { attributionStart, startsHistory } from "./attribution.ts";
import { EarlierText, type Run } from "./repeats.ts";
import { addWords, continuesSentence, Vocabulary, type WordLine, wordRanges } from "./words.ts";

export interface Foldable {
  readonly header: Header;
  /** The author's address, in lower case. */
  readonly address: string;
  readonly lines: readonly BodyLine[];
  readonly links: readonly Link[];
  /** The hashes of its Message-ID and of that of the message that it answers. */
  readonly id: number | undefined;
  readonly parentId: number | undefined;
}

/** The lines from `start` up to `end`. */
export interface Fold {
  start: number;
  end: number;
  /** A footer counts as a signature. */
  kind: "quote" | "signature";
  /** The index of the message whose own words it quotes first. Undefined if the earlier ones only quoted them too. */
  author: number | undefined;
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
/** A quote that is answered in place keeps this many of its last words, or more to complete a sentence. */
const CONTEXT_WORDS = 45;
/** Lines that run on for more words than this are a log or a table, and may be folded anywhere. */
const MAX_PASSAGE_WORDS = 250;
/** Text with no quote marks is taken for a quote only if this much of it is repeated. */
const MIN_UNMARKED_WORDS = 40;
/** Repeated words at the end count as a signature only after this many new ones. */
const MIN_WORDS_BEFORE_SIGNATURE = 5;
/** A single line of fewer words takes no more room than its fold would. */
const MIN_FOLDED_WORDS = 15;
/** Between two runs of a quote, this many words or fewer are a change, and more are a cut. */
const MAX_CHANGED_WORDS = 8;
const LINES_PER_STEP = 256;
/** A patch's second version must be seen whole, and so must our notices and the list of files. */
const FOLDABLE_ROLES: ReadonlySet<LineRole> = new Set(["text", "heading", "quote", "signature"]);

interface ComparedLine extends WordLine {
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
  /** For each word, 1 if it is quoted there. */
  quoted: Uint8Array;
}

const hasWords = ({ start, end }: WordLine): boolean => end > start;
const isNew = (line: ComparedLine): boolean => line.state === "new" && hasWords(line);
const isSeparator = ({ line, isRule }: WordLine): boolean => line.role === "signature" || isRule;

/** Where a repeated line ends among the words of the message that it repeats. */
function endInSource({ run, end }: ComparedLine): number {
  return run ? run.sourceEnd - (run.end - end) : 0;
}

/** How many words of their source lie between two runs; undefined unless they are near enough to be one quote. */
function wordsSkipped(before: Run | undefined, after: Run | undefined): number | undefined {
  if (!before || !after || before === after || before.source !== after.source) return undefined;
  const skipped = after.sourceEnd - (after.end - after.start) - before.sourceEnd;
  return skipped >= 0 && skipped <= MAX_CHANGED_WORDS ? skipped : undefined;
}

/** Finds the run that holds each line. A line of a patch gets none, though its context lines have the role "text". */
function assignRuns(lines: readonly ComparedLine[], runs: readonly Run[]): void {
  let next = 0;
  let isInPatch = false;
  let isInHistory = false;
  for (const [index, line] of lines.entries()) {
    const { role, text } = line.line;
    isInPatch = role.startsWith("patch") || (isInPatch && role === "text" && /^( |$)/.test(text));
    isInHistory ||= !line.isQuoted && startsHistory(lines, index);
    line.isCopy = line.isQuoted || isInHistory;
    if (!hasWords(line) || isInPatch || !FOLDABLE_ROLES.has(role)) continue;
    while ((runs[next]?.end ?? line.end) < line.end) next++;
    // Of two runs that both hold the line, the later one goes on to the next line.
    line.run = [runs[next + 1], runs[next]].find((run) => run && run.start <= line.start);
  }
}

/**
 * Where a run ends inside a paragraph, or goes on a few words later, words were cut out, changed or moved. The
 * lines on both sides are shown, so that a "not" that was dropped from the end of a line is seen too.
 */
function showLinesAroundEdits(lines: readonly ComparedLine[]): void {
  let before: ComparedLine | undefined;
  for (const [index, line] of lines.entries()) {
    if (!hasWords(line)) continue;
    if (before && isEditedBetween(before, line, before === lines[index - 1]))
      for (const side of [before, line]) if (side.state !== "new") side.state = "context";
    before = line;
  }
}

function isEditedBetween(before: ComparedLine, after: ComparedLine, isAdjacent: boolean): boolean {
  const isJoined = before.run && after.run && (after.run.start < after.start || before.run.end > before.end);
  if (isJoined || before.state === "attribution" || after.state === "attribution") return false;
  if (before.line.role === "notice" || after.line.role === "notice") return false;
  const isSmallCut = before.run?.end === after.run?.start && Boolean(wordsSkipped(before.run, after.run));
  if (isSmallCut) return true;
  const isAtSignature = before.state === "signature" || after.state === "signature";
  return isAdjacent && before.isQuoted === after.isQuoted && !isAtSignature;
}

/** Cuts the lines wherever a sentence starts at the start of a line. */
function passagesOf(lines: readonly ComparedLine[]): ComparedLine[][] {
  const passages: ComparedLine[][] = [];
  for (const [index, line] of lines.entries()) {
    const before = lines[index - 1];
    const isQuote = before && ![before, line].some(({ state, isCopy }) => state === "new" && !isCopy);
    if (isQuote && continuesSentence(before, line)) passages.at(-1)?.push(line);
    else passages.push([line]);
  }
  return passages;
}

/** No fold starts or ends in the middle of a sentence that is shown. */
function completeSentences(lines: readonly ComparedLine[]): void {
  for (const passage of passagesOf(lines)) {
    const words = passage.reduce((sum, { start, end }) => sum + end - start, 0);
    const isShown = passage.some(({ state, isCopy }) => state === "context" || (state === "new" && isCopy));
    if (!isShown || words > MAX_PASSAGE_WORDS) continue;
    for (const line of passage) if (line.state === "repeated") line.state = "context";
  }
}

/** Folds one message. */
class FoldFinder {
  constructor(
    private readonly message: Foldable,
    private readonly lines: readonly ComparedLine[],
    private readonly runs: readonly Run[],
    private readonly sources: readonly Source[],
    private readonly parent: Foldable | undefined,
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
    showLinesAroundEdits(lines);
    this.keepAnsweredQuotes();
    completeSentences(lines);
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

    const introduces = (line: ComparedLine): boolean => line.line.text.trimEnd().endsWith(":");
    const lastNew = own.findLastIndex((line) => hasWords(line) && !line.run && !introduces(line));
    const closing = own.slice(lastNew + 1).filter(({ run }) => run);
    const isOwn = ({ run }: ComparedLine): boolean =>
      this.sourceOf(run)?.message.address === this.message.address;
    if (closing.length > 1) for (const line of closing.filter(isOwn)) line.state = "signature";
  }

  /** Finds the lines that only say whose words follow. Those words are a quote then, even with no marks. */
  private findAttributions(): void {
    let lastRun: Run | undefined;
    let isAttributed = false;
    for (const [index, line] of this.lines.entries()) {
      if (!hasWords(line)) continue;
      if (line.run !== lastRun) isAttributed = this.markAttribution(index, line);
      if (isAttributed) line.state = "repeated";
      lastRun = line.run;
    }
  }

  private markAttribution(index: number, { run, state }: ComparedLine): boolean {
    const { lines, parent } = this;
    const source = this.sourceOf(run);
    if (!source || state === "signature") return false;
    // A reply may keep only what its parent quoted.
    const headers = [source.message.header, ...(parent ? [parent.header] : [])];
    const attribution = lines.slice(attributionStart(lines, index, headers) ?? index, index);
    if (!attribution.every(({ line }) => FOLDABLE_ROLES.has(line.role))) return false;
    for (const line of attribution) line.state = "attribution";
    return attribution.length > 0;
  }

  /** A quote that new words follow stays if it is short, and otherwise its last paragraph or lines do. */
  private keepAnsweredQuotes(): void {
    let quote: ComparedLine[] = [];
    for (const line of this.lines) {
      if (!hasWords(line) || line.state === "repeated") quote.push(line);
      else if (line.state !== "attribution") {
        if (line.state === "new" && line.line.role === "text" && !line.isQuoted) this.keepEndOf(quote);
        quote = [];
      }
    }
  }

  private keepEndOf(quote: readonly ComparedLine[]): void {
    const [first, last] = [quote.find(hasWords), quote.findLast(hasWords)];
    // Its last words may have overflowed onto a line without marks.
    const isMarked = last?.isQuoted || (last && quote[quote.indexOf(last) - 1]?.isQuoted);
    if (!first || !last || !isMarked) return;
    const end = quote.filter(({ start }) => start < last.end && last.end - start <= CONTEXT_WORDS);
    const isWhole = end.includes(first);
    // Then the whole message was quoted, and its last lines are not what is answered.
    if (!isWhole && endInSource(last) > (this.sourceOf(last.run)?.ownWords ?? 0)) return;
    const paragraphStart = end.findIndex((line) => !hasWords(line)) + 1;
    const sentenceStart = passagesOf(quote)
      .map(([line]) => end.indexOf(line as ComparedLine))
      .find((index) => index >= 0);
    for (const line of end.slice(isWhole ? 0 : paragraphStart || sentenceStart)) line.state = "context";
  }

  private folds(): Fold[] {
    const folds: Fold[] = [];
    let start = 0;
    for (let index = 0; index <= this.lines.length; index++) {
      const line = this.lines[index];
      if (line && !isNew(line) && !(line.state === "context" && hasWords(line))) continue;
      const fold = start < index && this.foldAmong(start, index);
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
    const [only, second] = lines.filter(({ bare }) => bare.trim() !== "");
    if (!isWorthFolding || !only || (!second && only.end - only.start < MIN_FOLDED_WORDS)) {
      for (const line of repeated) line.state = "context";
      return undefined;
    }
    const quote = repeated.filter(({ state }) => state === "repeated");
    const isOriginal = (line: ComparedLine): boolean =>
      !this.sourceOf(line.run)?.quoted[endInSource(line) - 1];
    const isFilled = ({ line }: ComparedLine): boolean => line.text.trim() !== "";
    // A rule at the end belongs to what follows it.
    const isLast = (line: ComparedLine): boolean =>
      isFilled(line) && (to === this.lines.length || !line.isRule);
    return {
      start: from + lines.findIndex(isFilled),
      end: from + lines.findLastIndex(isLast) + 1,
      kind: quote.length > 0 ? "quote" : "signature",
      author: quote.find(isOriginal)?.run?.source,
    };
  }

  /** The words that were replaced or put in between two runs of one quote. */
  private changes(): Folding["changes"] {
    const changed = new Set<number>();
    for (const [index, run] of this.runs.entries()) {
      const { end = run.start } = this.runs[index - 1] ?? {};
      const [skipped, added] = [wordsSkipped(this.runs[index - 1], run), run.start - end];
      const isChange = skipped === added || (skipped === 0 && added <= MAX_CHANGED_WORDS);
      if (isChange) for (let word = end; word < run.start; word++) changed.add(word);
    }
    const changes: Folding["changes"] = new Map();
    for (const [index, line] of changed.size > 0 ? this.lines.entries() : []) {
      const words = line.isCopy && isNew(line) ? (wordRanges(line) ?? []) : [];
      const ranges = words.filter((_, offset) => changed.has(line.start + offset));
      // A whole line between two runs is an answer to them.
      if (ranges.length > 0 && ranges.length < words.length) changes.set(index, ranges);
    }
    return changes;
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
  const byId = new Map<number | undefined, Foldable>();
  const foldings: Folding[] = [];
  for (const message of messages) {
    const words: number[] = [];
    const lines: ComparedLine[] = [];
    for (const line of message.lines) {
      if (earlier.size + words.length > MAX_COMPARED_WORDS) break;
      const { start, end, isQuoted, bare, isRule } = addWords(words, line, message.links, vocabulary);
      lines.push({ line, start, end, isQuoted, bare, isRule, isCopy: false, run: undefined, state: "new" });
      if (lines.length % LINES_PER_STEP === 0) yield;
    }
    const runs = yield* earlier.runsIn(words);
    foldings.push(new FoldFinder(message, lines, runs, sources, byId.get(message.parentId)).fold());
    if (message.id !== undefined) byId.set(message.id, message);
    const signature = lines.find((line) => !line.isQuoted && isSeparator(line));
    const quoted = new Uint8Array(words.length);
    for (const { isCopy, start, end } of lines) if (isCopy) quoted.fill(1, start, end);
    sources.push({ message, ownWords: signature?.start ?? words.length, quoted });
    earlier.add(words);
    yield;
  }
  return foldings;
}
