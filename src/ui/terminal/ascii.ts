import { textWidth } from "../../text/width.ts";

const LOOK_ALIKES: Readonly<Record<string, string>> = {
  "\xa0": " ",
  "─": "-",
  "│": "|",
  "├": "+",
  "└": "`",
  "▸": "+",
  "▾": "-",
  "▌": ">",
  "…": ".",
  "·": "-",
  "•": "*",
  "‘": "'",
  "’": "'",
  "“": '"',
  "”": '"',
  "–": "-",
  "—": "-",
};

/** For a locale that is not UTF-8: the nearest ASCII, in the same number of columns. */
export function toAscii(text: string): string {
  return text.replace(/[^\x20-\x7e]/gu, (character) => {
    const width = textWidth(character);
    // NFD, not NFKD, which would decompose ½ into other digits.
    const base = LOOK_ALIKES[character] ?? character.normalize("NFD").replace(/\p{M}/gu, "");
    return width === 1 && /^[\x20-\x7e]$/.test(base) ? base : "?".repeat(width);
  });
}
