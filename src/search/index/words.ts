// What a word is. The index, the query, the plain scan and highlighting all ask here, so that they agree.
import { normalized } from "../../text/normal-form.ts";

/** A longer run is taken in pieces, since the patterns below would run out of stack on millions. */
const NOT_ASCII = /[^\0-\x7f]{1,10000}/gu;
/** Soft hyphens, joiners and the like, which stand inside a word without being seen. */
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
const NOT_IN_A_WORD = /[^\p{L}\p{N}\p{M}\p{Emoji_Presentation}]+/gu;
/** Accents, and the optional vowels of Hebrew and Arabic. Indic vowels and kana's voicing marks are spelling. */
const ACCENT = /[\u0300-\u036f]|[\u0591-\u05bd]|\u05c1|\u05c2|[\u064b-\u065f]|\u0670|[\u1dc0-\u1dff]/g;

/** Letters that Unicode does not take apart, as people type them on a keyboard without them. */
const PLAIN_SPELLINGS: Readonly<Record<string, string>> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  ħ: "h",
  ı: "i",
  þ: "th",
  ς: "σ",
};
const HAS_PLAIN_SPELLING = new RegExp(`[${Object.keys(PLAIN_SPELLINGS).join("")}]`, "g");

/**
 * Scripts that put no space between words (or, in Korean, before an ending). Each of their characters counts
 * as a word, so that a search for several is a phrase, which is found anywhere in a run.
 */
const UNSPACED_SCRIPTS = ["Han", "Hiragana", "Katakana", "Hangul", "Thai", "Lao", "Khmer", "Myanmar"];
const UNSPACED = `${UNSPACED_SCRIPTS.map((name) => `\\p{Script=${name}}`).join("")}ー\\p{Emoji_Presentation}`;
const WORD_BY_ITSELF = new RegExp(`[${UNSPACED}]\\p{M}*`, "gu");
/** What folding joins to the character before it: marks, letters that turn into marks, and pieces of Hangul. */
const TRAILING = "\\p{M}\\p{Default_Ignorable_Code_Point}ﾞﾟำຳ\\u1160-\\u11ff";
const WRITTEN_WORD = new RegExp(
  `[${UNSPACED}][${TRAILING}]{0,16}|(?:(?![${UNSPACED}])[\\p{L}\\p{N}${TRAILING}]){1,10000}`,
  "gu",
);
const FOLDED_WORD = /[a-z0-9\u0080-\uffff]+/g;

function foldRun(run: string): string {
  // Symbols go before letters are taken apart, or ™ would join its word as "tm".
  const letters = run.replace(INVISIBLE, "").replace(NOT_IN_A_WORD, " ");
  const plain = normalized(letters, "NFKD")
    .toLowerCase()
    .replace(ACCENT, "")
    .replace(HAS_PLAIN_SPELLING, (letter) => PLAIN_SPELLINGS[letter] ?? letter);
  return normalized(plain, "NFC").replace(NOT_IN_A_WORD, " ").replace(WORD_BY_ITSELF, " $& ");
}

/**
 * Folds all that is not ASCII. What is left for SQLite's `ascii` tokenizer, or for `wordsOf`, is to put
 * A to Z in lower case, and to cut at each ASCII character that is no letter or digit.
 */
export function foldBeyondAscii(text: string): string {
  return text.replace(NOT_ASCII, foldRun);
}

/** The words of a text, without their case and accents. */
export function wordsOf(text: string): string[] {
  return foldBeyondAscii(text).toLowerCase().match(FOLDED_WORD) ?? [];
}

/** The words with a space on each side of each, so that a phrase or a prefix is found by `includes`. */
export function spacedWords(text: string): string {
  return ` ${wordsOf(text).join(" ")} `;
}

export interface WordSpan {
  word: string;
  start: number;
  end: number;
}

/** The words of `wordsOf`, each with the place where it is written. */
export function wordSpans(text: string): WordSpan[] {
  return [...text.matchAll(WRITTEN_WORD)].flatMap(({ 0: written, index: start }) =>
    wordsOf(written).map((word) => ({ word, start, end: start + written.length })),
  );
}

/** Whether each of `starts`, which are folded, is the start of one of the words of a text. */
export function hasWordsStarting(text: string, starts: readonly string[]): boolean {
  const words = spacedWords(text);
  return starts.every((start) => words.includes(` ${start}`));
}
