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
  return low <= high ? `${escaped(low)}-${escaped(high)}` : escaped(low) + escaped(high);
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

/**
 * Compiles one of pick's patterns, which matches within a line of a text. `.`, `*`, `[...]`, `\`, a
 * leading `^` and a final `$` are special. Undefined if a class is left open or `\` comes last.
 */
export function compilePattern(pattern: string): RegExp | undefined {
  let source = pattern.startsWith("^") ? LINE_START : "";
  ITEM.lastIndex = source ? 1 : 0;
  while (ITEM.lastIndex < pattern.length) {
    const item = ITEM.exec(pattern);
    if (!item) return undefined;
    const starred = item[5] !== "";
    if (item[0] === "$" && ITEM.lastIndex === pattern.length) source += LINE_END;
    // What may be absent at the start changes nothing, but makes a long line take quadratic time.
    else if (source || !starred) source += translateItem(item) + (starred ? "*" : "");
  }
  return new RegExp(source || "[^]", "u");
}
