// The ids in Message-ID, In-Reply-To and References, however a mailer wrote them.
import { decodeEncodedWords } from "./encoded-words.ts";

const TEXT_OUTSIDE_BRACKETS = /(?:^|>)\s*[^<\s]/;
const TOKEN = /<[^<>]*>|\([^()]*\)|[^\s<>,;]+/g;

/** Whether a field holds only ids in brackets, and white space. */
export function hasOnlyBracketedIds(value: string): boolean {
  return !TEXT_OUTSIDE_BRACKETS.test(value);
}

/** Each id, in brackets. A word without them is an id only if the field has no prose, which may name an address. */
export function messageIdsIn(value: string): string[] {
  const decoded = hasOnlyBracketedIds(value) ? value : decodeEncodedWords(value);
  const tokens = (decoded.match(TOKEN) ?? []).filter((token) => !token.startsWith("("));
  const isBracketed = (token: string): boolean => token.startsWith("<");
  const hasProse = tokens.length > 1 && tokens.some((token) => !isBracketed(token) && !token.includes("@"));
  return (
    (hasProse ? tokens.filter(isBracketed) : tokens)
      // Some mailers fold a line in the middle of an id.
      .map((token) => (isBracketed(token) ? token.replace(/\s/g, "") : `<${token}>`))
      .filter((id) => id !== "<>")
  );
}
