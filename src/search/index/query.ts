// The language of `find`. It has no brackets, so that punctuation can always be plain text.
import { UserError } from "../../base/errors.ts";
import { type DateComparison, parseDateLimit } from "../pick/date-limit.ts";
import { wordsOf } from "./words.ts";

/** The parts of a message whose words are kept apart. */
export const FIELDS = ["from", "to", "cc", "subject", "list", "text"] as const;
export type Field = (typeof FIELDS)[number];
const FIELDS_OF_PLAIN_WORDS: readonly Field[] = ["from", "to", "subject", "text"];

/** Words that follow each other in one of the fields. Often there is only one. */
export interface Phrase {
  kind: "phrase";
  fields: readonly Field[];
  words: string[];
  /** Whether the last word may go on. */
  isPrefix: boolean;
  /** Set if it was written like a label, such as `size:`, that the language does not have. */
  unknownLabel?: string;
}

export type Test =
  | Phrase
  | { kind: "folder"; pattern: string }
  | { kind: "sequence"; name: string }
  | { kind: "attachment" }
  | { kind: DateComparison; seconds: number };

export type Term = Test & { negated: boolean };
/** Terms joined by `or`, of which one must hold. */
export type Clause = readonly Term[];
/** Every clause must hold. */
export type Query = readonly Clause[];

/** Far more than anyone types, and well inside what SQLite takes in one statement. */
const MAX_TERMS = 200;

export const LABELS = [
  "from:",
  "to:",
  "cc:",
  "subject:",
  "list:",
  "in:",
  "is:",
  "has:attachment",
  "before:",
  "after:",
];
const LABEL = /^(from|to|cc|subject|list|in|is|has|before|after):(?=\S)/i;
/** A quote that is left open runs to the end. Curly quotes come with pasted text. */
const TOKEN = /((?:[a-z]+:)?)["“”]([^"“”]*)["“”]?(\*?)|[^\s"“”]+/gi;
const CALENDAR_DATE = /^(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?$/;

/** As with pick, a whole day is neither before nor after itself. Nor is a month or a year. */
function edgeOfPeriod([year = 0, month, day]: number[], side: DateComparison): number | undefined {
  const start = new Date(year, (month ?? 1) - 1, day ?? 1);
  if (start.getMonth() !== (month ?? 1) - 1) return undefined;
  if (side === "before") return start.getTime() / 1000;
  if (day !== undefined) start.setDate(day + 1);
  else start.setMonth(month ?? 12);
  return start.getTime() / 1000 - 1;
}

function dateTest(side: DateComparison, text: string): Test {
  const numbers = CALENDAR_DATE.exec(text)?.slice(1).filter(Boolean).map(Number);
  const seconds = numbers ? edgeOfPeriod(numbers, side) : parseDateLimit(text, side)?.clock;
  if (seconds === undefined) {
    throw new UserError(`${side}:${text} is no date; write one like 2025-03-31, 2025-03, yesterday or -7`);
  }
  return { kind: side, seconds };
}

function phraseOf(text: string, fields: readonly Field[]): Phrase | undefined {
  const words = wordsOf(text);
  return words.length > 0 ? { kind: "phrase", fields, words, isPrefix: text.endsWith("*") } : undefined;
}

/** Undefined for what is only punctuation. */
function testOf(written: string, isLabelled: boolean): Test | undefined {
  const label = isLabelled ? LABEL.exec(written)?.[1]?.toLowerCase() : undefined;
  const value = written.slice(written.indexOf(":") + 1);
  const field = FIELDS.find((name) => name === label);
  if (field) return phraseOf(value, [field]);
  if (label === "in") return { kind: "folder", pattern: value };
  if (label === "is") return { kind: "sequence", name: value };
  if (label === "before" || label === "after") return dateTest(label, value);
  if (label === "has" && /^attachments?$/i.test(value)) return { kind: "attachment" };
  const phrase = phraseOf(written, FIELDS_OF_PLAIN_WORDS);
  const unknownLabel = isLabelled ? /^has:\S+|^[a-z]+:(?=[^\s/])/i.exec(written)?.[0] : undefined;
  return phrase && unknownLabel ? { ...phrase, unknownLabel } : phrase;
}

interface Token {
  test: Test;
  operator: "and" | "or" | "not" | undefined;
}

function tokensOf(text: string): Token[] {
  return [...text.matchAll(TOKEN)].flatMap(([whole, label, quoted, star]) => {
    const test = quoted === undefined ? testOf(whole, true) : testOf(label + quoted.trim() + star, !!label);
    const operator = (["and", "or", "not"] as const).find((word) => word === whole.toLowerCase());
    return test ? { test, operator } : [];
  });
}

/** `and` and `or` join their two neighbours, and `not` takes the next. Where there is none, each is a plain word. */
export function parseQuery(text: string): Query {
  const tokens = tokensOf(text);
  const clauses: Term[][] = [];
  let joined: Term[] | undefined;
  let negated = false;
  for (const [index, { test, operator }] of tokens.entries()) {
    const hasNext = index < tokens.length - 1;
    const isBetweenTerms = hasNext && clauses.length > 0 && !joined && !negated;
    if (operator === "not" && hasNext) {
      negated = !negated;
    } else if (isBetweenTerms && operator !== undefined) {
      joined = operator === "or" ? clauses.at(-1) : undefined;
    } else {
      if (joined) joined.push({ ...test, negated });
      else clauses.push([{ ...test, negated }]);
      joined = undefined;
      negated = false;
    }
  }
  if (clauses.flat().length > MAX_TERMS) throw new UserError(`a search can have at most ${MAX_TERMS} terms`);
  return clauses;
}

/** A shorter start is shared by too many words to look them all up between two keys. */
const MIN_TYPED_PREFIX = 3;

/** What is being typed, with a `*` if its last word may be unfinished. */
export function withTrailingWildcard(typed: string): string {
  const last = /[\p{L}\p{N}\p{M}]$/u.test(typed) ? tokensOf(typed).at(-1) : undefined;
  const word = last?.test.kind === "phrase" && !last.operator ? last.test.words.at(-1) : undefined;
  const isOpen = word !== undefined && word.length >= MIN_TYPED_PREFIX;
  return isOpen ? `${typed}*` : typed.trim();
}

/**
 * A shell takes the quotes off `"red kite"`, so an argument of several plain words gets them back.
 * One that uses the language is a search in itself.
 */
export function queryOfArguments(words: readonly string[]): string {
  const quoted = (argument: string): string => {
    const label = LABEL.exec(argument)?.[0] ?? "";
    const parts = argument.slice(label.length).trim().split(/\s+/);
    // In lower case, "and" is likelier to be part of a phrase, such as "rock and roll".
    const usesLanguage = parts.some(
      (part) => part === "AND" || LABEL.test(part) || /^(or|not)$|["“”*]/i.test(part),
    );
    const isWholeSearch = words.length === 1 && /^(?!in:|subject:)./i.test(label);
    return parts.length === 1 || usesLanguage || isWholeSearch ? argument : `${label}"${parts.join(" ")}"`;
  };
  return words.map(quoted).join(" ");
}
