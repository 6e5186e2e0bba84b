import { textWidth } from "../../text/width.ts";

const LOOK_ALIKES: Readonly<Record<string, string>> = {
  "─": "-",
  "│": "|",
  "├": "|",
  "└": "`",
  "▌": "*",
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
    const [base = ""] = LOOK_ALIKES[character] ?? character.normalize("NFKD");
    return width === 1 && /[\x20-\x7e]/.test(base) ? base : "?".repeat(width);
  });
}
