/** A class, an escaped character or a single one; then any stars. A class's first character may be `]`. */
const ITEM = /(?:\[(\^?)([^^][^\]]*|(?<=\^)\^[^\]]*)\]|\\(.)|([^[\\]))(\**)/suy;
const CLASS_MEMBER = /(.)(?:-(.))?/gsu;
const LINE_START = "(?<![^\\n])(?!$)";
const SKIP = "[^\\n]*?";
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

/** What lies between one `.*` and the next. */
interface Segment {
  source: string;
  hasFixedLength: boolean;
}

function segmentsOf(pattern: string, isAnchored: boolean): Segment[] | undefined {
  let segment = { source: "", hasFixedLength: true };
  const segments = [segment];
  ITEM.lastIndex = Number(isAnchored);
  while (ITEM.lastIndex < pattern.length) {
    const item = ITEM.exec(pattern);
    if (!item) return undefined;
    const [text, , , , plain, stars] = item;
    // Where a segment may start anywhere, what may be absent from its start changes nothing.
    const floats = !isAnchored || segments.length > 1;
    if (stars && floats && !segment.source) continue;
    if (stars && plain === ".") {
      segment = { source: "", hasFixedLength: true };
      segments.push(segment);
    } else if (text === "$" && ITEM.lastIndex === pattern.length) {
      segment.source += LINE_END;
    } else {
      segment.source += translateItem(item) + (stars ? "*" : "");
      if (stars) segment.hasFixedLength = false;
    }
  }
  return segments;
}

/** Takes a segment's first match in the line and never tries a later one, which would take quadratic time. */
function firstMatchOf({ source, hasFixedLength }: Segment, index: number): string {
  return hasFixedLength ? `(?=(?<s${index}>${SKIP}${source}))\\k<s${index}>` : SKIP + source;
}

/**
 * Compiles one of pick's patterns, which matches within a line of a text. `.`, `*`, `[...]`, `\`, a
 * leading `^` and a final `$` are special. Undefined if a class is left open or `\` comes last.
 */
export function compilePattern(pattern: string): RegExp | undefined {
  const isAnchored = pattern.startsWith("^");
  const segments = segmentsOf(pattern, isAnchored);
  if (!segments) return undefined;
  if (!isAnchored && segments.length === 1) return new RegExp(segments[0]?.source || "[^]", "u");
  const sources = segments.map((segment, index) =>
    isAnchored && index === 0 ? segment.source : firstMatchOf(segment, index),
  );
  return new RegExp(LINE_START + sources.join(""), "u");
}
