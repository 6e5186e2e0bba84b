// Which rules act on a message.
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { type Header, unfolded } from "../../header/fields.ts";
import { normalized } from "../../text/normal-form.ts";
import type { Rule } from "./rule-file.ts";

/** What is known of a message besides its text. */
export interface Envelope {
  sender: string;
  /** The address that it was delivered to. */
  address: string;
  /** slocal's `-info`. */
  info: string;
}

export function fieldText(header: Header, name: string): string | undefined {
  const values = header.all(name).map((value) => unfolded(value).replace(/\s+/g, " ").trim());
  return values.length > 0 ? values.join(", ") : undefined;
}

export function returnPathOf(header: Header): string {
  return (
    header
      .get("return-path")
      ?.trim()
      .replace(/^<(.*)>$/s, "$1") ?? ""
  );
}

function comparable(text: string): string {
  return normalized(text, "NFC").toLowerCase().replace(/\s+/g, " ");
}

function matches({ field, pattern }: Rule, header: Header, { sender, address }: Envelope): boolean {
  const text = field === "source" ? sender : field === "addr" ? address : fieldText(header, field);
  if (text === undefined) return false;
  return [text, decodeEncodedWords(text)].some((form) => comparable(form).includes(comparable(pattern)));
}

/** Gives `act` each rule that applies; it says whether the action succeeded. Returns whether the message is delivered. */
export async function followRules(
  rules: readonly Rule[],
  header: Header,
  envelope: Envelope,
  act: (rule: Rule) => Promise<boolean>,
): Promise<boolean> {
  let isDelivered = false;
  let lastSucceeded = true;
  for (const rule of rules) {
    const { field, result } = rule;
    if (isDelivered && (result === "?" || result === "N" || field === "default")) continue;
    if (result === "N" && !lastSucceeded) continue;
    const applies = field === "*" || field === "default" || matches(rule, header, envelope);
    lastSucceeded = applies && (await act(rule));
    if (lastSucceeded && result !== "R") isDelivered = true;
  }
  return isDelivered;
}
