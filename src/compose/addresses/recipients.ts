import { type Address, bareAddress } from "../../header/address.ts";
import { asciiHost } from "../../mime/write/encode-fields.ts";
import { type DraftField, type DraftText, unfold } from "../draft/draft-text.ts";
import { type Aliases, parseTypedAddresses } from "./aliases.ts";

const RECIPIENT_FIELDS = ["To", "Cc", "Bcc", "Dcc"] as const;

export interface Recipient {
  field: (typeof RECIPIENT_FIELDS)[number];
  address: Address;
}

/** A draft that redistributes a message names its sender and recipients in Resent- fields. */
export function resentPrefix(draft: DraftText): "resent-" | "" {
  const has = (pattern: RegExp): boolean => draft.fields.some(({ name }) => pattern.test(name));
  return has(/^resent-/i) && !has(/^from$/i) ? "resent-" : "";
}

/** The address for MAIL FROM or RCPT TO. */
export function envelopeAddress(address: Address): string {
  return bareAddress({ ...address, host: asciiHost(address) });
}

export function parseAddressField(draft: DraftText, field: DraftField): Address[] {
  const entries = parseTypedAddresses(field.value);
  for (const entry of entries) {
    const error = /[\x00-\x1f\x7f]/.test(entry.mailbox + entry.host) ? "control character" : entry.error;
    if (error) throw draft.errorAt(field, `bad address "${entry.text.trim()}": ${error}`);
  }
  return entries;
}

/** The entries of every field with this lower-case name, after aliases. An empty group is an entry too. */
export function addressesIn(draft: DraftText, name: string, aliases: Aliases): Address[] {
  return draft
    .named(name)
    .flatMap((field) => parseAddressField(draft, field))
    .flatMap((entry) => aliases.expand(entry));
}

/** Everyone who gets the mail, once each. */
export function recipientsOf(draft: DraftText, aliases: Aliases): Recipient[] {
  const byAddress = new Map<string, Recipient>();
  for (const field of RECIPIENT_FIELDS) {
    for (const address of addressesIn(draft, resentPrefix(draft) + field.toLowerCase(), aliases)) {
      const key = envelopeAddress(address).toLowerCase();
      if (address.mailbox && !byAddress.has(key)) byAddress.set(key, { field, address });
    }
  }
  return [...byAddress.values()];
}

/** Whether the other recipients see this one. As in nmh, a group is shown by its name alone. */
export function isVisible({ field, address }: Recipient): boolean {
  return (field === "To" || field === "Cc") && !address.inGroup;
}

/** The folders that get a copy, each with its `+` or `@`. */
export function fccFolders(draft: DraftText): string[] {
  const names = draft.named(`${resentPrefix(draft)}fcc`).flatMap(({ value }) => unfold(value).split(","));
  const folders = names.map((name) => name.trim().replace(/^(?=[^+@])/, "+")).filter(Boolean);
  return [...new Set(folders)];
}
