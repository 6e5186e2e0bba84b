// Fixes to a header. Each returns a description of its change, if it made one.

import { decodedLine, decodeEncodedWords } from "../../header/encoded-words.ts";
import { fieldName } from "../../header/field-list.ts";
import { isAddressField } from "../../header/field-names.ts";
import { guessBoundary } from "../../mime/parse/boundaries.ts";
import { structuredField } from "../../mime/write/encode-fields.ts";
import type { RawEntity } from "../../mime/write/raw-entity.ts";
import { decodeText } from "../../text/charset.ts";

const PARAMETERIZED = /^content-(type|disposition):/i;
const ENCODED_WORDS = /=\?[^?\s]+\?[bq]\?[^?\s]*\?=(\s+=\?[^?\s]+\?[bq]\?[^?\s]*\?=)*/gi;

function changeFields(entity: RawEntity, change: (field: string) => string): boolean {
  const before = entity.fields.join("");
  entity.fields = entity.fields.map(change);
  return entity.fields.join("") !== before;
}

export function dropTrailingSemicolons(entity: RawEntity): string | undefined {
  const dropSemicolon = (field: string): string =>
    PARAMETERIZED.test(field) && field.trimEnd().endsWith(";") ? `${field.trimEnd().slice(0, -1)}\n` : field;
  return changeFields(entity, dropSemicolon) ? "remove trailing ; from a parameter list" : undefined;
}

/** RFC 2047 forbids encoded words in parameters, where many programs put them all the same. */
export function reencodeFileNames(entity: RawEntity): string | undefined {
  const { contentType, disposition } = entity.describe();
  const candidates = [
    ["Content-Type", contentType, "name"],
    ["Content-Disposition", disposition, "filename"],
  ] as const;
  let change: string | undefined;
  for (const [field, { value, parameters }, key] of candidates) {
    const name = parameters.get(key) ?? "";
    const decoded = decodeEncodedWords(name);
    if (decoded === name) continue;
    entity.setField(structuredField(field, value, { ...Object.fromEntries(parameters), [key]: decoded }));
    change = "replace RFC 2047 encoding with RFC 2231 in a name";
  }
  return change;
}

export function decodeFields(entity: RawEntity): string | undefined {
  const decode = (field: string): string => {
    if (PARAMETERIZED.test(field) || !field.includes("=?")) return field;
    const text = decodeText(Buffer.from(field, "latin1")).replace(ENCODED_WORDS, (words) => {
      const decoded = decodedLine(words);
      // A decoded name with special characters would change how the address list parses.
      const mustStay =
        decoded.includes("=?") || (isAddressField(fieldName(field)) && /[()<>@,;:\\"[\]]/.test(decoded));
      return mustStay ? words : decoded;
    });
    return Buffer.from(text).toString("latin1");
  };
  return changeFields(entity, decode) ? "decode header field bodies" : undefined;
}

export function fixBoundary(entity: RawEntity): string | undefined {
  const { type, contentType, body } = entity.describe();
  const declared = contentType.parameters.get("boundary");
  if (!type.startsWith("multipart/") || (declared && entity.splitMultipart())) return undefined;
  const boundary = guessBoundary(body)?.trimEnd();
  if (!boundary) return undefined;
  entity.setType(type, { boundary });
  return "fix multipart boundary";
}

/** A composite entity may not be encoded (RFC 2045). Decodes one that is, and otherwise only corrects the field. */
export function fixCompositeEncoding(entity: RawEntity): string | undefined {
  const { type, encoding } = entity.describe();
  if (!/^(multipart\/|message\/rfc822$)/.test(type) || /^(|7bit|8bit|binary)$/.test(encoding))
    return undefined;
  const isUnencoded = type.startsWith("multipart/")
    ? entity.splitMultipart() !== undefined
    : encoding !== "base64" || entity.body.includes(":");
  if (!isUnencoded) entity.body = entity.content().toString("latin1").replaceAll("\r\n", "\n");
  entity.setField("Content-Transfer-Encoding: 8bit");
  return `replace Content-Transfer-Encoding of ${encoding} with 8 bit`;
}
