import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { truncateToWidth } from "../../text/width.ts";
import { withoutControls } from "../component.ts";
import { questionMarks } from "../output.ts";
import { action, type FunctionGroup, integerFunction, setsNum, setsStr, stringFunction } from "./entry.ts";

/** A line break that no white space follows would start a new field in a draft. */
const UNFOLDED_BREAK = /\n(?![ \t])/g;

/** `text` with its encoded words decoded, and as harmless as any other text from a message. */
function decodeSafely(text: string, utf8: boolean): string {
  if (!text.includes("=?")) return text;
  const encoded = utf8 ? text : questionMarks(text);
  const decoded = decodeEncodedWords(encoded);
  if (decoded === encoded) return text;
  const safe = withoutControls(decoded).replace(UNFOLDED_BREAK, " ");
  return utf8 ? safe : safe.replace(/[^\0-\x7f]/gu, "?");
}

function isBlank(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d);
}

/** Unlike trimEnd, this keeps no-break spaces, as nmh does. */
export function withoutTrailingBlanks(text: string): string {
  let end = text.length;
  while (end > 0 && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(0, end);
}

function reversed(text: string): string {
  return [...text].reverse().join("");
}

/** A width keeps that many columns of the start, or if negative of the end. */
function trimmed(text: string, width: number): string {
  const rest = text.replace(/^[ \t-\r]+/, "");
  if (width < 0) return reversed(truncateToWidth(reversed(withoutTrailingBlanks(rest)), -width));
  return withoutTrailingBlanks(width > 0 ? truncateToWidth(rest, width) : rest);
}

const LS_TRIM = setsStr("LS_TRIM", "width", ({ str }, { width }) => str && trimmed(str, width));

export const stringFunctions: FunctionGroup = {
  lit: stringFunction(
    "text",
    "the text, or nothing without one",
    setsStr("LS_LIT", "constantText", (_, { text }) => text),
  ),
  void: action("expression", "set num or str, and print nothing"),
  strlen: integerFunction(
    "none",
    "the length of str, in bytes",
    setsNum("LV_STRLEN", "none", ({ str }) => Buffer.byteLength(str ?? "")),
  ),
  decode: stringFunction(
    "expression",
    "str with its MIME encoded words decoded",
    setsStr("LS_DECODE", "none", ({ str, host }) => str && decodeSafely(str, host.utf8)),
  ),
  decodecomp: stringFunction(
    "component",
    "the component, decoded",
    setsStr("LS_DECODECOMP", "componentName", (machine, { component }) => {
      const { text } = machine.component(component);
      return text && decodeSafely(text, machine.host.utf8);
    }),
  ),
  unquote: stringFunction(
    "expression",
    "str without its double quotes and backslashes",
    setsStr("LS_UNQUOTE", "none", ({ str }) => str?.replace(/"|\\(.?)/gs, "$1")),
  ),
  trim: action("expression", "take the white space off both ends of str, and cut it to any width", LS_TRIM),
  trimr: stringFunction("expression", "str without the white space at its ends", LS_TRIM),
};
