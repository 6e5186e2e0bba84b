// The header and the originator of an outgoing message.

import { randomBytes } from "node:crypto";
import { UserError } from "../../base/errors.ts";
import { type Address, properAddresses } from "../../header/address.ts";
import { localDateText } from "../../header/date.ts";
import { isAddressField, isPostInstruction, isPrivateField } from "../../header/field-names.ts";
import {
  addressField,
  asciiHost,
  CannotEncode,
  encodeAddress,
  encodeField,
} from "../../mime/write/encode-fields.ts";
import type { EnvelopeSender } from "../../net/smtp/transport.ts";
import type { Aliases } from "../addresses/aliases.ts";
import { addressesIn, envelopeAddress, parseAddressField, resentPrefix } from "../addresses/recipients.ts";
import type { DraftField, DraftText } from "../draft/draft-text.ts";

export interface FieldOptions {
  aliases: Aliases;
  /** Where address lists are folded. */
  width: number;
  /** Whether an address field that needs no change is sent as it was typed. */
  keepsAddressFormat?: boolean;
}

/** Fields that send generates, whatever the draft has. */
const GENERATED_FIELD = /^((resent-)?date|mime-version|content-.*)$/i;

function userFields(draft: DraftText): DraftField[] {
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

function encodeAddresses(addresses: readonly Address[]): string[] {
  return properAddresses(addresses.map(encodeAddress));
}

/** In To and Cc, a group shows its name and not its members. */
function withGroupsHidden(addresses: readonly Address[]): Address[] {
  return addresses.flatMap((address) => {
    if (address.group) return { ...address, mailbox: "", name: "", note: "", route: "", inGroup: false };
    return address.inGroup ? [] : address;
  });
}

/** The header that recipients see, without Date, Message-ID and the MIME fields. */
export function publicFields(
  draft: DraftText,
  { aliases, width, keepsAddressFormat }: FieldOptions,
): string[] {
  return userFields(draft).flatMap((field) => {
    const name = field.name.toLowerCase();
    if (isPrivateField(name)) return [];
    if (!isAddressField(name)) return encodeDraftField(draft, field);
    // Repeated address fields are merged into the first.
    if (draft.named(name)[0] !== field) return [];
    const addresses = addressesIn(draft, name, aliases);
    const needsChange =
      draft.named(name).length > 1 ||
      /[^\t\n -~]/.test(field.value) ||
      parseAddressField(draft, field).some(({ host, inGroup }) => !host || inGroup);
    if (keepsAddressFormat && !needsChange) return encodeDraftField(draft, field);
    const visible = /^(resent-)?(to|cc)$/.test(name) ? withGroupsHidden(addresses) : addresses;
    return visible.length > 0 ? addressField(field.name, encodeAddresses(visible), width) : [];
  });
}

interface Originator extends EnvelopeSender {
  /** The domain of the From address. */
  host: string;
  /** A Sender field, if one has to be added. */
  addedFields: string[];
}

/** The envelope sender is Envelope-From, else Sender, else From. */
export function originatorOf(draft: DraftText, aliases: Aliases): Originator {
  const prefix = resentPrefix(draft);
  const [author, secondAuthor] = addressesIn(draft, `${prefix}from`, aliases);
  const [sender] = addressesIn(draft, `${prefix}sender`, aliases);
  const [envelope] = addressesIn(draft, "envelope-from", aliases);
  if (!author) throw new UserError(`${draft.path}: there is no From: address`);
  if (secondAuthor && !sender && !envelope) {
    throw new UserError(`${draft.path}: several From: addresses need a Sender: field`);
  }
  const hasNullSender = !envelope && draft.fields.some(({ name }) => /^envelope-from$/i.test(name));
  const addsSender = secondAuthor && !sender && envelope;
  return {
    address: hasNullSender ? "" : envelopeAddress(envelope ?? sender ?? author),
    isExplicit: hasNullSender || (envelope ?? sender) !== undefined,
    host: asciiHost(author),
    addedFields: addsSender ? [`${prefix ? "Resent-" : ""}Sender: ${encodeAddresses([envelope])}`] : [],
  };
}

export function dateAndIdFields(
  prefix: string,
  idDomain: string | false,
  time: number = Date.now(),
): string[] {
  const date = `${prefix}Date: ${localDateText(time)}`;
  return idDomain ? [date, `${prefix}Message-ID: <${randomBytes(12).toString("hex")}@${idDomain}>`] : [date];
}

/** For a postproc, which deals with aliases, Bcc and Fcc itself. */
export function fieldsForPostproc(draft: DraftText, { width }: FieldOptions): string[] {
  return userFields(draft).flatMap((field) => {
    if (isPrivateField(field.name) && !isPostInstruction(field.name)) return [];
    if (isAddressField(field.name)) {
      return addressField(field.name, encodeAddresses(parseAddressField(draft, field)), width);
    }
    return isPrivateField(field.name) ? `${field.name}: ${field.value}` : encodeDraftField(draft, field);
  });
}
