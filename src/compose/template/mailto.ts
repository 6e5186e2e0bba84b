// mailto: URLs, RFC 6068.

import { unescape as percentDecode } from "node:querystring";
import { safeLine, safeText } from "../../text/safe.ts";
import { addFields, hasValue, splitDraft, withField, withSeparator } from "../draft/draft-text.ts";
import { guardedText } from "../draft/guard.ts";

/** A link is untrusted. Other fields, such as Attach or Fcc, would let it read or write files. */
const ALLOWED_FIELDS = ["To", "Cc", "Bcc", "Subject", "In-Reply-To", "References"];

export function isMailto(word: string): boolean {
  return /^mailto:/i.test(word);
}

/** A draft, with the recipients, subject and text that a URL asks for. */
export function applyMailto(draft: string, url: string): string {
  const [, addresses = "", query = ""] = /^mailto:\/*([^?#]*)\??([^#]*)/i.exec(url) ?? [];
  const pairs = [`to=${addresses}`, ...query.split("&")].map((pair) => /^([^=]*)=(.*)$/s.exec(pair) ?? []);
  const valuesOf = (wanted: string): string[] =>
    pairs.flatMap(([, name = "", value]) =>
      value && percentDecode(name).toLowerCase() === wanted.toLowerCase() ? percentDecode(value) : [],
    );

  let filled = draft;
  for (const name of ALLOWED_FIELDS) {
    const value = safeLine(valuesOf(name).join(", ")).trim();
    if (!value) continue;
    // A value that the template gave stays, beside the link's.
    filled = hasValue(filled, name)
      ? addFields(filled, [`${name}: ${value}`])
      : withField(filled, name, value);
  }
  const text = safeText(valuesOf("body").join("\n")).replace(/(?<=[^\n])$/, "\n");
  const { header, separator, body } = splitDraft(withSeparator(filled));
  return header + separator + guardedText(text) + body;
}
