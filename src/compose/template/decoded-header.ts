import { type Address, properAddress } from "../../header/address.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { mayHoldAddresses } from "../../header/field-names.ts";
import { type Field, Header } from "../../header/fields.ts";
import { asPhrase } from "../../header/phrase.ts";
import { safeLine } from "../../text/safe.ts";

export function decodedLine(text: string): string {
  return safeLine(decodeEncodedWords(text));
}

/** A decoded name is quoted where it must be, so that a comma in it cannot start another address. */
function decodedAddress(address: Address): string {
  if (address.error) return address.text;
  let { name, note } = address;
  if (name.includes("=?")) {
    name = decodedLine(name.replace(/^"(.*)"$/s, "$1"))
      .replace(/^"(.*)"$/, "$1")
      .trim();
    name = asPhrase(name);
  }
  if (note.includes("=?")) note = `(${decodedLine(note).replace(/[()\\]/g, "")})`;
  return properAddress({ ...address, name, note });
}

/** Groups are flattened: in a draft, a group would hide its members from each other. */
function decodedValue({ name, value }: Field): string {
  if (/^subject$/i.test(name) && value.includes("=?")) return ` ${decodedLine(value).trim()}\n`;
  if (!mayHoldAddresses(name) || !/=\?|:/.test(value)) return value;
  const entries = parseAddresses(value, { international: true }).map(decodedAddress);
  return ` ${entries.filter(Boolean).join(", ")}\n`;
}

/** A header with its subject and names decoded, so that any template makes a draft that a person can read. */
export function decodedHeader(header: Header): Header {
  const fields = header.fields().map((field) => `${field.name}:${decodedValue(field).replace(/\n?$/, "\n")}`);
  return new Header(Buffer.from(`${fields.join("")}\n`));
}
