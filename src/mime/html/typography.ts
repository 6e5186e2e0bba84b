// Plain-text forms of strike-through, superscripts, Wingdings and list numbers.

/** Goes on both sides of text that is struck out. */
export const STRIKE_MARKER = "~~";

/** What Outlook writes in the Wingdings font, as when it corrects ":)" or makes a bullet. */
const WINGDINGS = new Map(
  Object.entries({
    J: "☺",
    K: "😐",
    L: "☹",
    ß: "←",
    à: "→",
    ç: "⇐",
    è: "⇒",
    ü: "✓",
    û: "✗",
    "§": "▪",
    Ø: "➢",
  }),
);
/** Word may write a symbol font's characters at this offset in the Private Use Area. */
const SYMBOL_AREA = 0xf000;

export function fromWingdings(text: string): string {
  return text.replace(/\S/g, (character) => {
    const code = character.charCodeAt(0);
    const isPrivate = code >= SYMBOL_AREA && code < SYMBOL_AREA + 256;
    return WINGDINGS.get(isPrivate ? String.fromCharCode(code - SYMBOL_AREA) : character) ?? character;
  });
}

/** The `^` before a superscript. Ordinal suffixes, trademarks and brackets need none. */
export function superscriptPrefix(text: string): string {
  const isClear = /^\s*(st|nd|rd|th|er|re|[eè]me|e|o|a|tm|sm)\s*$/i.test(text);
  return !isClear && /^[-−+]?[\p{L}\p{N}]/u.test(text) ? "^" : "";
}

const ROMAN: readonly [number, string][] = [
  [1000, "m"],
  [900, "cm"],
  [500, "d"],
  [400, "cd"],
  [100, "c"],
  [90, "xc"],
  [50, "l"],
  [40, "xl"],
  [10, "x"],
  [9, "ix"],
  [5, "v"],
  [4, "iv"],
  [1, "i"],
];
const MAX_ROMAN = 3999;

function roman(number: number): string {
  const [value, letters] = ROMAN.find(([value]) => value <= number) ?? [];
  return value ? letters + roman(number - value) : "";
}

function lettered(number: number): string {
  return number > 0
    ? lettered(Math.floor((number - 1) / 26)) + String.fromCharCode(97 + ((number - 1) % 26))
    : "";
}

/** The number of a list's item. `numbering` is as in `<ol type>`: 1, a, A, i or I. */
export function itemNumber(number: number, numbering: string): string {
  if (number < 1 || number > MAX_ROMAN || !/^[ai]$/i.test(numbering)) return String(number);
  const text = numbering.toLowerCase() === "a" ? lettered(number) : roman(number);
  return numbering === numbering.toUpperCase() ? text.toUpperCase() : text;
}
