// From a draft to the messages that are handed to a transport.

import { isAscii } from "node:buffer";
import { UserError } from "../../base/errors.ts";
import { isPrivateField } from "../../header/field-names.ts";
import { Header } from "../../header/fields.ts";
import { plainTextEntity } from "../../mime/write/content.ts";
import { CannotEncode } from "../../mime/write/encode-fields.ts";
import { type Entity, messageEntity, serializeMessage } from "../../mime/write/entity.ts";
import { reencodeMessage, SHORT_LINES } from "../../mime/write/reencode.ts";
import type { Parcel, Sender } from "../../net/smtp/transport.ts";
import type { MailStore } from "../../store/mail-store.ts";
import {
  envelopeAddress,
  fieldPrefix,
  isVisible,
  type Recipient,
  recipientsOf,
} from "../addresses/recipients.ts";
import type { DraftText } from "../draft/draft-text.ts";
import { stuffDashes } from "../template/encapsulate.ts";
import { draftEntity } from "./body.ts";
import { type FieldOptions, fieldsForPost, publicFields, senderOf, stampFields } from "./outgoing-fields.ts";

export interface OutgoingMail {
  sender: Sender;
  parcels: Parcel[];
  /** As the visible recipients get it, for Fcc. */
  content: Buffer;
}

/** Signing, encrypting, or both. */
export interface Seal {
  encrypts: boolean;
  /** `readers` are the envelope addresses of those who must be able to decrypt it. */
  apply(entity: Entity, readers: readonly string[]): Promise<Entity>;
}

export interface BuildOptions extends FieldOptions {
  /** What follows the @ in the Message-ID: by default the sender's domain. False for no Message-ID. */
  idDomain?: string | false;
  /** The message that a draft of Resent- fields redistributes. */
  redistributed?: Buffer;
  /** Whether the copy for Bcc recipients is enclosed as MIME, even if it is plain text. */
  mimeBlindCopy?: boolean;
  filterBlindCopy?: (message: Buffer) => Promise<string>;
  seal?: Seal;
}

/** A message that cannot be mended has travelled as it is once, and so may again. */
function withShortLines(message: Buffer): Buffer {
  try {
    return reencodeMessage(message, SHORT_LINES);
  } catch (error) {
    if (error instanceof CannotEncode) return message;
    throw error;
  }
}

/** The original under new Resent- fields. Its own instructions go, and its own Resent- fields are renamed. */
function redistribution(draft: DraftText, fields: readonly string[], original: Buffer | undefined): Buffer {
  if (!original)
    throw new UserError(`${draft.path}: the message to redistribute is not known; run dist again`);
  const stray = draft.fields.find(
    ({ name, value }) => value && !/^(resent-|nmh-|envelope-from$)/i.test(name),
  );
  if (stray) throw draft.errorAt(stray, "a draft from dist may hold only Resent- fields");
  if (draft.body.trim()) throw new UserError(`${draft.path}: a draft from dist cannot have a body`);

  const { spans, bodyOffset } = new Header(original);
  const text = (start: number, end?: number): string =>
    original.toString("latin1", start, end).replaceAll("\r\n", "\n");
  // An Attach field of the original stays, since nothing acts on it from here on.
  const isKept = (name: string): boolean => !isPrivateField(name) || name.toLowerCase() === "attach";
  const kept = spans
    .filter(({ start, colon }) => isKept(text(start, colon).trim()))
    .map(({ start, end }) =>
      text(start, end)
        .replace(/^resent-/i, "Prev-$&")
        .replace(/\n?$/, "\n"),
    );
  const rest = Buffer.from(`${kept.join("")}\n${text(bodyOffset)}`, "latin1");
  return Buffer.concat([Buffer.from(`${fields.join("\n")}\n`), withShortLines(rest)]);
}

/** Bcc recipients get the message inside another, so that a reply to all cannot give them away. */
async function blindCopy(content: Buffer, options: BuildOptions): Promise<Entity> {
  const header = new Header(content);
  const isPlain =
    isAscii(content) &&
    /text\/plain/i.test(header.get("content-type") ?? "") &&
    !header.get("content-transfer-encoding");
  if (options.mimeBlindCopy || !(isPlain || options.filterBlindCopy)) {
    return messageEntity(content, ["Content-Disposition: inline"]);
  }
  const text = stuffDashes((await options.filterBlindCopy?.(content)) ?? content.toString());
  return plainTextEntity(`------- Blind-Carbon-Copy\n\n${text}\n------- End of Blind-Carbon-Copy\n`);
}

function envelope(recipients: readonly Recipient[]): string[] {
  return recipients.map(({ address }) => envelopeAddress(address));
}

async function sealedMessage(
  fields: readonly string[],
  entity: Entity,
  readers: readonly Recipient[],
  { seal }: BuildOptions,
): Promise<Buffer> {
  return serializeMessage(fields, seal ? await seal.apply(entity, envelope(readers)) : entity);
}

/** Who gets the message itself, and who gets a copy of their own. Encrypted mail names the key of each reader. */
function audiences(
  recipients: readonly Recipient[],
  { seal }: BuildOptions,
): { main: Recipient[]; apart: Recipient[][] } {
  if (seal?.encrypts) {
    const hidden = recipients.filter((recipient) => !isVisible(recipient));
    return { main: recipients.filter(isVisible), apart: hidden.map((recipient) => [recipient]) };
  }
  const blind = recipients.filter(isBlind);
  if (blind.length === 0 || blind.length === recipients.length) return { main: [...recipients], apart: [] };
  return { main: recipients.filter((recipient) => !isBlind(recipient)), apart: [blind] };
}

function isBlind({ field }: Recipient): boolean {
  return field === "Bcc";
}

export async function buildOutgoing(
  store: MailStore,
  draft: DraftText,
  options: BuildOptions,
): Promise<OutgoingMail> {
  const recipients = recipientsOf(draft, options.aliases);
  if (recipients.length === 0) throw new UserError(`${draft.path}: there are no recipients`);
  const sender = senderOf(draft, options.aliases);
  const prefix = fieldPrefix(draft) ? "Resent-" : "";
  const idDomain = options.idDomain ?? (sender.host || "localhost");
  const hasOwnId = draft.named(`${fieldPrefix(draft)}message-id`).length > 0;
  const fields = [
    ...publicFields(draft, options),
    ...sender.added,
    ...stampFields(prefix, !hasOwnId && idDomain),
  ];
  if (prefix) {
    const content = redistribution(draft, fields, options.redistributed);
    return { sender, content, parcels: [{ recipients: envelope(recipients), content }] };
  }

  const entity = draftEntity(store, draft);
  const { main, apart } = audiences(recipients, options);
  const content = await sealedMessage(fields, entity, main, options);
  const parcels = main.length > 0 ? [{ recipients: envelope(main), content }] : [];
  const cover = fields.filter((field) => /^(from|sender|subject):/i.test(field));
  for (const readers of apart) {
    const isEnclosed = readers.every(isBlind) && !recipients.every(isBlind);
    const header = isEnclosed ? [...cover, ...stampFields("", idDomain)] : fields;
    const body = isEnclosed ? await blindCopy(serializeMessage(fields, entity), options) : entity;
    parcels.push({
      recipients: envelope(readers),
      content: await sealedMessage(header, body, readers, options),
    });
  }
  return { sender, content, parcels };
}

/** What a postproc is given: MIME, but with aliases, Bcc and Fcc still its own to deal with. */
export async function buildForPost(
  store: MailStore,
  draft: DraftText,
  options: BuildOptions,
): Promise<Buffer> {
  const fields = fieldsForPost(draft, options);
  if (fieldPrefix(draft)) return redistribution(draft, fields, options.redistributed);
  const readers = options.seal?.encrypts ? recipientsOf(draft, options.aliases) : [];
  if (!readers.every(isVisible)) {
    throw new UserError(
      "a postproc gets one encrypted copy for all, which would reveal the blind recipients' keys",
    );
  }
  return sealedMessage(fields, draftEntity(store, draft), readers, options);
}
