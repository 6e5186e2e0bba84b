import { type Address, blankAddress } from "./address.ts";
import { AddressGrammar } from "./address-grammar.ts";

const NAME_AND_BRACKETS = /^([^<>"]+)<([^<>]+)>\s*$/;
/** Mailing lists write an author's address as `bo@example.org via Kites`, which is only a name. */
const ADDRESS_BEFORE_NAME =
  /^\s*([^\s<>()":@]+@[^\s<>()":@.]+\.[^\s<>()":@]+)\s+(?!via |on behalf )(?=[^\s(-])/i;

export interface AddressOptions {
  /**
   * Also accepts what today's mail holds and nmh refuses: UTF-8 in a mailbox or host, and a name that
   * lacks its quotes, as in `J. Lima <j@example.org>` or `j@example.org <j@example.org>`.
   */
  international?: boolean;
}

/** The `bo@x.org` of `bo@x.org Cy <cy@x.org>`, which is another person's address that lacks its comma. */
export function addressBeforeName(name: string, bracketed: string): string | undefined {
  const address = ADDRESS_BEFORE_NAME.exec(name)?.[1];
  return address?.toLowerCase() === bracketed.trim().toLowerCase() ? undefined : address;
}

function withNameQuoted(address: Address): Address {
  const [, name, bracketed = ""] = NAME_AND_BRACKETS.exec(address.text) ?? [];
  if (name === undefined || addressBeforeName(name, bracketed)) return address;
  const quoted = name.trim().replace(/\s+/g, " ").replaceAll("\\", "\\\\");
  const mended = new AddressGrammar(`"${quoted}" <${bracketed}>`, true).next();
  return mended && mended.error === undefined ? { ...mended, text: address.text } : address;
}

/** Every entry of an address list, as nmh reads it. One that is wrong has an `error`, and the rest go on. */
export function parseAddresses(list: string, { international = false }: AddressOptions = {}): Address[] {
  const grammar = new AddressGrammar(list, international);
  const addresses: Address[] = [];
  for (let address = grammar.next(); address; address = grammar.next()) {
    addresses.push(international && address.error ? withNameQuoted(address) : address);
  }
  return addresses;
}

/** What a format's address functions see: the first entry, or else a blank one that holds the whole text. */
export function firstAddress(list: string): Address {
  const address = new AddressGrammar(list, false).next();
  if (address && address.error === undefined) return address;
  return { ...blankAddress(), text: list, error: address?.error ?? "no address" };
}
