// The header of an outgoing message, and who it is from.

import { randomBytes } from "node:crypto";
import { UserError } from "../../base/errors.ts";
import { type Address, properAddresses } from "../../header/address.ts";
import { isAddressField, isPostInstruction, isPrivateField } from "../../header/field-names.ts";
import {
  addressField,
  asciiHost,
  CannotEncode,
  encodeAddress,
  encodeField,
} from "../../mime/write/encode-fields.ts";
import type { Sender } from "../../net/smtp/transport.ts";
import type { Aliases } from "../addresses/aliases.ts";
import { addressesIn, envelopeAddress, fieldPrefix, parseField } from "../addresses/recipients.ts";
import type { DraftField, DraftText } from "../draft/draft-text.ts";
import { currentDateText } from "../draft/stamp.ts";

export interface FieldOptions {
  aliases: Aliases;
  /** Where address lists are folded. */
  width: number;
  /** Whether an address field that needs no change goes as it was typed. */
  keepsAddresses?: boolean;
}

/** Fields that are written anew. */
const GENERATED_FIELD = /^((resent-)?date|mime-version|content-.*)$/i;

function writtenFields(draft: DraftText): DraftField[] {
  return draft.fields.filter(({ name, value }) => value && !GENERATED_FIELD.test(name));
}

/** A field that holds no addresses. An error names its line. */
export function encodeDraftField(draft: DraftText, field: DraftField): string {
  try {
    return encodeField(field.name, field.value);
  } catch (error) {
    throw error instanceof CannotEncode ? draft.errorAt(field, error.message) : error;
  }
}

function encodedEntries(addresses: readonly Address[]): string[] {
  return properAddresses(addresses.map(encodeAddress));
}

/** In To and Cc, a group shows its name and not its members. */
function withGroupsHidden(addresses: readonly Address[]): Address[] {
  return addresses.flatMap((address) => {
    if (address.group) return { ...address, mailbox: "", name: "", note: "", route: "", inGroup: false };
    return address.inGroup ? [] : address;
  });
}

/** The header as its recipients get it, but for its date, its identifier and its MIME fields. */
export function publicFields(draft: DraftText, { aliases, width, keepsAddresses }: FieldOptions): string[] {
  return writtenFields(draft).flatMap((field) => {
    const name = field.name.toLowerCase();
    if (isPrivateField(name)) return [];
    if (!isAddressField(name)) return encodeDraftField(draft, field);
    // Repeated address fields are merged into the first.
    if (draft.named(name)[0] !== field) return [];
    const addresses = addressesIn(draft, name, aliases);
    const needsChange =
      draft.named(name).length > 1 ||
      /[^\t\n -~]/.test(field.value) ||
      parseField(draft, field).some(({ host, inGroup }) => !host || inGroup);
    if (keepsAddresses && !needsChange) return encodeDraftField(draft, field);
    const shown = /^(resent-)?(to|cc)$/.test(name) ? withGroupsHidden(addresses) : addresses;
    return shown.length > 0 ? addressField(field.name, encodedEntries(shown), width) : [];
  });
}

interface Authorship extends Sender {
  /** The domain of the From address. */
  host: string;
  /** A Sender field, if one has to be added. */
  added: string[];
}

/** The sender, from Envelope-From, else Sender, else From; and a Sender field if one has to be added. */
export function senderOf(draft: DraftText, aliases: Aliases): Authorship {
  const prefix = fieldPrefix(draft);
  const [author, coauthor] = addressesIn(draft, `${prefix}from`, aliases);
  const [agent] = addressesIn(draft, `${prefix}sender`, aliases);
  const [envelope] = addressesIn(draft, "envelope-from", aliases);
  if (!author) throw new UserError(`${draft.path}: there is no From: address`);
  if (coauthor && !agent && !envelope) {
    throw new UserError(`${draft.path}: several From: addresses need a Sender: field`);
  }
  const wantsNoBounces = !envelope && draft.fields.some(({ name }) => /^envelope-from$/i.test(name));
  const addsSender = coauthor && !agent && envelope;
  return {
    address: wantsNoBounces ? "" : envelopeAddress(envelope ?? agent ?? author),
    isExplicit: wantsNoBounces || (envelope ?? agent) !== undefined,
    host: asciiHost(author),
    added: addsSender ? [`${prefix ? "Resent-" : ""}Sender: ${encodedEntries([envelope])}`] : [],
  };
}

export function stampFields(prefix: string, idDomain: string | false): string[] {
  const date = `${prefix}Date: ${currentDateText()}`;
  return idDomain ? [date, `${prefix}Message-ID: <${randomBytes(12).toString("hex")}@${idDomain}>`] : [date];
}

/** For a postproc, which deals with aliases, Bcc and Fcc itself. */
export function fieldsForPost(draft: DraftText, { width }: FieldOptions): string[] {
  return writtenFields(draft).flatMap((field) => {
    if (isPrivateField(field.name) && !isPostInstruction(field.name)) return [];
    if (isAddressField(field.name)) {
      return addressField(field.name, encodedEntries(parseField(draft, field)), width);
    }
    return isPrivateField(field.name) ? `${field.name}: ${field.value}` : encodeDraftField(draft, field);
  });
}
