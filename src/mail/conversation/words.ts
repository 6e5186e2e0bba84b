// A message's text as words, without what a mailer changes when it quotes: wrapping, quote marks and markup.
import type { BodyLine } from "../../mime/text/lines.ts";
import type { Link } from "../../mime/text/links.ts";

/** The usual marks, a bar, and Supercite's "Ana>". ">From " is mbox escaping, but the mark is no word there either. */
const QUOTE_MARKS = /^(?:\s{0,8}(?:>|\|(?!\S)|\p{Lu}\w{0,11}>(?!\S))){1,100}/u;
/** Scripts without spaces are wrapped anywhere, so each of their characters is a word. */
const UNSPACED = String.raw`\u0e00-\u0eff\u3001-\u9fff\uff01-\uff60`;
const WORD = new RegExp(String.raw`[${UNSPACED}]|[^\s${UNSPACED}]+`, "g");
const RULE = /^\s*(?:--\s*|[-_=*~]{4}[-_=*~\s]*)$/;
const SENTENCE_END = /(?:[.?!:…。？！]["'”’)\]*]{0,3}|[:;]-?[()DP]|[;{}])$/u;
const ITEM_START = /^(?:[-*•+o]|\(?(?:\d\d?|\w)[.)]) /u;
const LOWER_CASE_START = /^["'(]?\p{Ll}/u;
/** No mailer wraps this early, so a shorter line was ended by its author. */
const MIN_WRAPPED_CHARACTERS = 40;
/** What `withoutMarkup` may change. Most lines have none of it. */
const MARKUP = /[<[*•‘’“”]/;
const LINK_NUMBER = /\[(\d{1,5})\]/g;
const BRACKETED_ADDRESS = /<(?:mailto:)?((?:https?:\/\/|[^\s<>@]{1,64}@)[^\s<>]{1,2000})>/g;
/** Asterisks at the edge of a word, which is how Gmail writes bold text. */
const EMPHASIS = /(?<!\S)\*(?=\p{L}|[\p{Sc}\d])|(?<=[\p{L}\p{N}.,:!?])\*(?=[.,:;!?]?(?!\S))/gu;

/** A link counts as its address, since each message numbers its own links, and a changed address is new. */
function withoutMarkup(text: string, links: readonly Link[]): string {
  if (!MARKUP.test(text)) return text;
  const addressOf = (written: string, number: string): string => {
    const link = links[Number(number) - 1];
    return link && !link.isWrittenOut ? `<${link.url}>` : written;
  };
  const withoutBrackets = (_written: string, address: string, at: number, line: string): string =>
    line
      .slice(Math.max(0, at - address.length - 1), at)
      .trimEnd()
      .endsWith(address)
      ? ""
      : ` ${address} `;
  return text
    .replace(LINK_NUMBER, addressOf)
    .replace(BRACKETED_ADDRESS, withoutBrackets)
    .replace(EMPHASIS, "")
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replaceAll("•", "*");
}

/** Gives each distinct word a number, so that texts are compared exactly and quickly. */
export class Vocabulary {
  private readonly ids = new Map<string, number>();
  private readonly lines = new Map<string, readonly number[]>();

  /** Most quoted lines are copied as they were, so each distinct line is split only once. */
  wordsOf(text: string): readonly number[] {
    const words = this.lines.get(text) ?? (text.match(WORD) ?? []).map((word) => this.idOf(word));
    this.lines.set(text, words);
    return words;
  }

  /** Negative for a word of quote marks, which rewrapping may have left inside a line. */
  private idOf(word: string): number {
    let id = this.ids.get(word);
    if (id === undefined) {
      id = (this.ids.size + 1) * (/^>+$/.test(word) ? -1 : 1);
      this.ids.set(word, id);
    }
    return id;
  }
}

export interface WordLine {
  readonly line: BodyLine;
  /** The range of its words in the message. It is empty for a blank line or a rule. */
  readonly start: number;
  readonly end: number;
  readonly isQuoted: boolean;
  /** Its text without the quote marks. */
  readonly bare: string;
  /** Whether it is a row of dashes, or the two before a signature. */
  readonly isRule: boolean;
}

/** Adds the words of `line` to `words`. */
export function addWords(
  words: number[],
  line: BodyLine,
  links: readonly Link[],
  vocabulary: Vocabulary,
): WordLine {
  const start = words.length;
  const marks = QUOTE_MARKS.exec(line.text)?.[0] ?? "";
  const bare = line.text.slice(marks.length);
  const isRule = RULE.test(bare);
  if (!isRule) words.push(...vocabulary.wordsOf(withoutMarkup(bare, links)));
  const isQuoted = marks !== "" && !line.text.startsWith(">From ");
  return { line, start, end: words.length, isQuoted, bare, isRule };
}

/** Whether `after` goes on with a sentence that the line above it has begun. */
export function continuesSentence(before: WordLine, after: WordLine): boolean {
  if (before.start === before.end || after.start === after.end) return false;
  const [upper, lower] = [before.bare.trim(), after.bare.trim()];
  if (SENTENCE_END.test(upper) || ITEM_START.test(lower)) return false;
  // A line that overflowed may have lost its quote marks.
  if (LOWER_CASE_START.test(lower) || before.isQuoted !== after.isQuoted) return true;
  return before.line.depth === after.line.depth && upper.length >= MIN_WRAPPED_CHARACTERS;
}

/** Where the words of a line are in its text. Undefined if markup was removed, so that they don't correspond. */
export function wordRanges({ line, bare, start, end }: WordLine): [start: number, end: number][] | undefined {
  const offset = line.text.length - bare.length;
  const words = [...bare.matchAll(WORD)];
  if (words.length !== end - start) return undefined;
  return words.map(({ 0: word, index }) => [offset + index, offset + index + word.length]);
}
