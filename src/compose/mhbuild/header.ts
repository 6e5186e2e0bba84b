import { encodeWord } from "nodemailer/lib/mime-funcs";
import { properAddresses } from "../../header/address.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { isAddressField, isPrivateField } from "../../header/field-names.ts";
import { addressField, encodeAddress, fold, PREFERRED_LINE } from "../../mime/write/encode-fields.ts";
import { parseAddressField } from "../addresses/recipients.ts";
import { type DraftField, type DraftText, unfold } from "../draft/draft-text.ts";
import { encodeDraftField } from "../send/outgoing-fields.ts";

/** `auto` leaves the choice between base64 and quoted-printable to us. `utf-8` encodes nothing. */
export const HEADER_ENCODINGS = ["auto", "base64", "quoted", "utf-8"] as const;
export type HeaderEncoding = (typeof HEADER_ENCODINGS)[number];

const ENCODED_WORDS = /=\?UTF-8\?[BQ]\?[^?]*\?=(\s+=\?UTF-8\?[BQ]\?[^?]*\?=)*/g;

/** A field in plain ASCII stays as the user wrote it, even if it is empty. */
export function encodeHeaderField(draft: DraftText, field: DraftField, encoding: HeaderEncoding): string {
  const { name, value } = field;
  // Instructions such as Fcc are read by send as written, and are never transmitted.
  const isInstruction = isPrivateField(name) && !isAddressField(name);
  const isUnchanged = encoding === "utf-8" || !/[^\0-\x7f]/.test(value) || isInstruction;
  if (isUnchanged) return value ? `${name}: ${value}` : `${name}:`;
  const encoded = isAddressField(name)
    ? addressField(name, properAddresses(parseAddressField(draft, field).map(encodeAddress)), PREFERRED_LINE)
    : encodeDraftField(draft, field);
  if (encoding === "auto") return encoded;
  const letter = encoding === "base64" ? "B" : "Q";
  return fold(
    unfold(encoded).replace(ENCODED_WORDS, (words) => encodeWord(decodeEncodedWords(words), letter, 52)),
  );
}
