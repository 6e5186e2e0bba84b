import { LineMatcher, type PatternItem, type StarPattern } from "./star-pattern.ts";

/** A class, an escaped character or a single one; then any stars. A class's first character may be `]`. */
const ITEM = /(?:\[(\^?)([^^][^\]]*|(?<=\^)\^[^\]]*)\]|\\(.)|([^[\\]))(\**)/suy;
const CLASS_MEMBER = /(.)(?:-(.))?/gsu;
const LINE_START = "(?<![^\\n])(?!$)";
const LINE_END = "(?=\\r?\\n|$)";

function escaped(character: string): string {
  return `\\u{${character.codePointAt(0)?.toString(16)}}`;
}

function upperCase(character: string): string {
  const upper = character.toUpperCase();
  return upper.length === character.length ? upper : character;
}

function range(low: string, high: string): string {
  if (low === high) return escaped(low);
  return (low.codePointAt(0) ?? 0) < (high.codePointAt(0) ?? 0)
    ? `${escaped(low)}-${escaped(high)}`
    : escaped(low) + escaped(high);
}

/** A class's members, where a lower-case letter stands for both cases. */
function classMembers(members: string): string {
  return members.replace(CLASS_MEMBER, (_, low: string, high: string = low) => {
    const bothLower = upperCase(low) !== low && upperCase(high) !== high;
    return range(low, high) + (bothLower ? range(upperCase(low), upperCase(high)) : "");
  });
}

function translateItem([, negation, members, quoted, plain]: RegExpExecArray): string {
  if (members !== undefined) return `[${negation ? "^\\n" : ""}${classMembers(members)}]`;
  return plain === "." ? "[^\\n]" : `[${classMembers(quoted ?? plain ?? "")}]`;
}

/** One of pick's patterns, as plain data that can be sent to a thread. */
export interface Pattern {
  /** Matches somewhere in each line that the pattern does. It has no repetition, so it never backtracks. */
  prefilter: RegExp;
  /** What such a line must then match, if the pattern has stars. */
  starred?: StarPattern;
}

function parse(pattern: string): StarPattern | undefined {
  const parsed: StarPattern = { items: [], startsLine: pattern.startsWith("^"), endsLine: false };
  ITEM.lastIndex = Number(parsed.startsLine);
  while (ITEM.lastIndex < pattern.length) {
    const item = ITEM.exec(pattern);
    if (!item) return undefined;
    const [text, , , , , stars] = item;
    if (text === "$" && ITEM.lastIndex === pattern.length) parsed.endsLine = true;
    else parsed.items.push({ source: translateItem(item), repeats: stars !== "" });
  }
  // A starred item at an unanchored end cannot affect whether a line matches.
  while (!parsed.startsLine && parsed.items[0]?.repeats) parsed.items.shift();
  while (!parsed.endsLine && parsed.items.at(-1)?.repeats) parsed.items.pop();
  return parsed;
}

function longestRunWithoutStars(items: readonly PatternItem[]): string[] {
  let run: string[] = [];
  let longest = run;
  for (const { source, repeats } of items) {
    if (repeats) run = [];
    else run.push(source);
    if (run.length > longest.length) longest = run;
  }
  return longest;
}

/**
 * Compiles one of pick's patterns, which matches within a line of a text. `.`, `*`, `[...]`, `\`, a
 * leading `^` and a final `$` are special. Undefined if a class is left open or `\` comes last.
 */
export function compilePattern(pattern: string): Pattern | undefined {
  const parsed = parse(pattern);
  if (!parsed) return undefined;
  const { items, startsLine, endsLine } = parsed;
  const run = longestRunWithoutStars(items);
  if (run.length < items.length)
    return { prefilter: new RegExp(run.join("") || "[^]", "gu"), starred: parsed };
  const source = (startsLine ? LINE_START : "") + run.join("") + (endsLine ? LINE_END : "");
  return { prefilter: new RegExp(source || "[^]", "u") };
}

const matchers = new WeakMap<StarPattern, LineMatcher>();

/** Whether a line of `text` matches. The time that it takes is linear in the text. */
export function matchesLine({ prefilter: sieve, starred }: Pattern, text: string): boolean {
  if (!starred) return sieve.test(text);
  const matcher = matchers.get(starred) ?? new LineMatcher(starred);
  matchers.set(starred, matcher);
  sieve.lastIndex = 0;
  for (let found = sieve.exec(text); found; found = sieve.exec(text)) {
    const start = found.index === 0 ? 0 : text.lastIndexOf("\n", found.index - 1) + 1;
    const newline = text.indexOf("\n", found.index);
    const end = newline < 0 ? text.length : newline;
    if (matcher.matches(text, start, end)) return true;
    sieve.lastIndex = end + 1;
  }
  return false;
}
