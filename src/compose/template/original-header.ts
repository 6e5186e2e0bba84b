// The header of an original as templates and filters see it.
import { type Address, properAddress } from "../../header/address.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { repairAddresses } from "../../header/address-repair.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import { isAuthorField, mayHoldAddresses } from "../../header/field-names.ts";
import { type Field, Header } from "../../header/fields.ts";
import { messageIdsIn } from "../../header/message-ids.ts";
import { asPhrase } from "../../header/phrase.ts";
import { safeLine } from "../../text/safe.ts";

/** Some relays refuse a header of over 4 KB. */
const MAX_REFERENCES_LENGTH = 2000;
/** An id can be neither folded nor encoded. */
const SENDABLE_ID = /^[!-~]{1,900}$/;

/** A bad entry is kept for `repl` to report, without any quote or comment that would swallow the next. */
function entryText(address: Address): string {
  return address.error
    ? safeLine(address.text.replace(/\s+/g, " ").replace(/["()[\]]/g, "")).trim()
    : properAddress(address);
}

/** Undefined for a list that names nobody. */
function addressList(addresses: readonly Address[]): string | undefined {
  const entries = addresses.map(entryText).filter(Boolean);
  return entries.length > 0 ? ` ${entries.join(", ")}\n` : undefined;
}

/** RFC 5537 has a long References keep its first id and its newest ones. */
function trimmedReferences([first, ...others]: string[]): string[] {
  if (first === undefined) return [];
  let room = MAX_REFERENCES_LENGTH - first.length;
  const newest: string[] = [];
  for (const id of others.toReversed()) {
    room -= id.length + 1;
    if (room < 0) break;
    newest.unshift(id);
  }
  return [first, ...newest];
}

/** Undefined if the field names no message. */
function repairedIds({ name, value }: Field): string | undefined {
  const all = messageIdsIn(value).filter((id) => SENDABLE_ID.test(id));
  const ids = /^message-id$/i.test(name) ? all.slice(0, 1) : trimmedReferences(all);
  if (ids.length === 0) return undefined;
  return value.trim().split(/\s+/).join(" ") === ids.join(" ") ? value : ` ${ids.join("\n ")}\n`;
}

function repairedValue(field: Field): string | undefined {
  const { name, value } = field;
  if (/^(message-id|references)$/i.test(name)) return repairedIds(field);
  // Old mailers name the author's address before the id.
  if (/^in-reply-to$/i.test(name))
    return repairedIds({ name, value: ` ${messageIdsIn(value).at(-1) ?? ""}\n` });
  const addresses = mayHoldAddresses(name)
    ? repairAddresses(value, { namesAuthor: isAuthorField(name) })
    : undefined;
  return addresses ? addressList(addresses) : value;
}

/** A decoded name is quoted where it must be, so that a comma in it cannot start another address. */
function decodedAddress(address: Address): Address {
  let { name, note } = address;
  if (name.includes("=?")) {
    name = decodedLine(name.replace(/^"(.*)"$/s, "$1"))
      .replace(/^"(.*)"$/, "$1")
      .trim();
    name = asPhrase(name);
  }
  if (note.includes("=?")) note = `(${decodedLine(note).replace(/[()\\]/g, "")})`;
  return { ...address, name, note };
}

/** Groups are flattened: in a draft, a group would hide its members from each other. */
function decodedValue({ name, value }: Field): string | undefined {
  if (/^subject$/i.test(name) && value.includes("=?")) return ` ${decodedLine(value).trim()}\n`;
  if (!mayHoldAddresses(name) || !/=\?|:/.test(value)) return value;
  return addressList(parseAddresses(value, { international: true }).map(decodedAddress));
}

/** `newValue` returns undefined to remove a field. */
function mapFields(header: Header, newValue: (field: Field) => string | undefined): Header {
  const before = header.fields();
  const after = before.map((field) => ({ ...field, value: newValue(field) }));
  if (after.every(({ value }, index) => value === before[index]?.value)) return header;
  const lines = after.map(({ name, value }) =>
    value === undefined ? "" : `${name}:${value.replace(/\n?$/, "\n")}`,
  );
  return new Header(Buffer.from(`${lines.join("")}\n`));
}

/** Only its faulty address lists and message ids are changed. */
export function repairedHeader(header: Header): Header {
  return mapFields(header, repairedValue);
}

/** Repaired, and with its subject and names decoded, so that any template makes a draft that a person can read. */
export function decodedHeader(header: Header): Header {
  return mapFields(repairedHeader(header), decodedValue);
}
