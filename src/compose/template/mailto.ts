// mailto: URLs, RFC 6068.
import { unescape as percentDecode } from "node:querystring";
import { safeLine, safeText } from "../../text/safe.ts";
import { addFields, splitDraft, withSeparator } from "../draft/draft-text.ts";
import { guardedText } from "../draft/guard.ts";

/** A link is a stranger's text. Any other field, such as Attach or Fcc, would let it act for the user. */
const ALLOWED_FIELDS = ["To", "Cc", "Bcc", "Subject", "In-Reply-To", "References"];

export function isMailto(word: string): boolean {
  return /^mailto:/i.test(word);
}

/** Fills the template's empty field of that name, or else adds the field. */
function withField(draft: string, name: string, value: string): string {
  const { header, separator, body } = splitDraft(draft);
  const empty = new RegExp(`^(${name}):[ \\t]*$`, "im");
  if (!empty.test(header)) return addFields(draft, [`${name}: ${value}`]);
  return header.replace(empty, (_, spelling) => `${spelling}: ${value}`) + separator + body;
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
    if (value) filled = withField(filled, name, value);
  }
  const text = safeText(valuesOf("body").join("\n")).replace(/(?<=[^\n])$/, "\n");
  const { header, separator, body } = splitDraft(withSeparator(filled));
  return header + separator + guardedText(text) + body;
}
