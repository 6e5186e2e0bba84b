// From a draft to the messages that are handed to a transport.

import { isAscii } from "node:buffer";
import { UserError } from "../../base/errors.ts";
import { setField } from "../../header/field-list.ts";
import { isPrivateField } from "../../header/field-names.ts";
import { Header } from "../../header/fields.ts";
import { plainTextEntity } from "../../mime/write/content.ts";
import { CannotEncode } from "../../mime/write/encode-fields.ts";
import { type Entity, messageEntity, serializeMessage } from "../../mime/write/entity.ts";
import { reencodeMessage, SHORT_LINES } from "../../mime/write/reencode.ts";
import type { EnvelopeSender, Submission } from "../../net/smtp/transport.ts";
import type { MailStore } from "../../store/mail-store.ts";
import {
  envelopeAddress,
  isVisible,
  type Recipient,
  recipientsOf,
  resentPrefix,
} from "../addresses/recipients.ts";
import type { DraftText } from "../draft/draft-text.ts";
import { stuffDashes } from "../template/encapsulate.ts";
import { draftEntity } from "./body.ts";
import { privateSubjectOf, withProtectedSubject } from "./openpgp.ts";
import {
  dateAndIdFields,
  encodeDraftField,
  type FieldOptions,
  fieldsForPostproc,
  originatorOf,
  publicFields,
} from "./outgoing-fields.ts";

interface OutgoingMail {
  sender: EnvelopeSender;
  submissions: Submission[];
  /** The message that the visible recipients get, for Fcc. */
  content: Buffer;
}

/** Signs a MIME entity, encrypts it, or both. */
export interface Protector {
  encrypts: boolean;
  protectsSubject?: boolean;
  /** `recipients` are the envelope addresses of those who must be able to decrypt it. */
  apply(entity: Entity, recipients: readonly string[]): Promise<Entity>;
}

export interface OutgoingOptions extends FieldOptions {
  /** What follows the @ in the Message-ID: by default the sender's domain. False for no Message-ID. */
  idDomain?: string | false;
  /** For the Date field, in milliseconds since 1970, if it is not to be now. */
  date?: number;
  /** The message that a draft of Resent- fields redistributes. */
  redistributed?: Buffer;
  /** Whether the copy for Bcc recipients is enclosed as MIME, even if it is plain text. */
  mimeBcc?: boolean;
  filterBcc?: (message: Buffer) => Promise<string>;
  protector?: Protector;
}

/** A message that cannot be re-encoded is sent as it is, since it was delivered that way once. */
function withShortLines(message: Buffer): Buffer {
  try {
    return reencodeMessage(message, SHORT_LINES);
  } catch (error) {
    if (error instanceof CannotEncode) return message;
    throw error;
  }
}

/** The original under new Resent- fields. Its private fields are removed, and its Resent- fields renamed. */
function resentMessage(draft: DraftText, fields: readonly string[], original: Buffer | undefined): Buffer {
  if (!original)
    throw new UserError(`${draft.path}: the message to redistribute is not known; run dist again`);
  const unexpected = draft.fields.find(
    ({ name, value }) => value && !/^(resent-|nmh-|envelope-from$)/i.test(name),
  );
  if (unexpected) throw draft.errorAt(unexpected, "a draft from dist may hold only Resent- fields");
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

/** Bcc recipients get the message enclosed in another, so that a reply to all cannot reveal them. */
async function bccCopy(content: Buffer, options: OutgoingOptions): Promise<Entity> {
  const header = new Header(content);
  const isPlain =
    isAscii(content) &&
    /text\/plain/i.test(header.get("content-type") ?? "") &&
    !header.get("content-transfer-encoding");
  if (options.mimeBcc || !(isPlain || options.filterBcc)) {
    return messageEntity(content, ["Content-Disposition: inline"]);
  }
  const text = stuffDashes((await options.filterBcc?.(content)) ?? content.toString());
  return plainTextEntity(`------- Blind-Carbon-Copy\n\n${text}\n------- End of Blind-Carbon-Copy\n`);
}

function envelopeAddresses(recipients: readonly Recipient[]): string[] {
  return recipients.map(({ address }) => envelopeAddress(address));
}

function withRealSubject(fields: string[], draft: DraftText, { protector }: OutgoingOptions): string[] {
  const subject = protector?.protectsSubject && privateSubjectOf(draft);
  return subject ? setField(fields, encodeDraftField(draft, subject)) : fields;
}

async function protectedMessage(
  fields: readonly string[],
  entity: Entity,
  recipients: readonly Recipient[],
  { protector }: OutgoingOptions,
): Promise<Buffer> {
  if (!protector) return serializeMessage(fields, entity);
  const message = protector.protectsSubject ? withProtectedSubject(fields, entity) : { fields, entity };
  return serializeMessage(
    message.fields,
    await protector.apply(message.entity, envelopeAddresses(recipients)),
  );
}

/**
 * Who gets the main message, and which groups get a separate one. Encrypted mail names each recipient's key,
 * so each hidden recipient needs a separate copy.
 */
function groupRecipients(
  recipients: readonly Recipient[],
  { protector }: OutgoingOptions,
): { main: Recipient[]; apart: Recipient[][] } {
  if (protector?.encrypts) {
    const hidden = recipients.filter((recipient) => !isVisible(recipient));
    return { main: recipients.filter(isVisible), apart: hidden.map((recipient) => [recipient]) };
  }
  const blind = recipients.filter(isBcc);
  if (blind.length === 0 || blind.length === recipients.length) return { main: [...recipients], apart: [] };
  return { main: recipients.filter((recipient) => !isBcc(recipient)), apart: [blind] };
}

function isBcc({ field }: Recipient): boolean {
  return field === "Bcc";
}

export async function buildOutgoing(
  store: MailStore,
  draft: DraftText,
  options: OutgoingOptions,
): Promise<OutgoingMail> {
  const recipients = recipientsOf(draft, options.aliases);
  if (recipients.length === 0) throw new UserError(`${draft.path}: there are no recipients`);
  const sender = originatorOf(draft, options.aliases);
  const prefix = resentPrefix(draft) ? "Resent-" : "";
  const idDomain = options.idDomain ?? (sender.host || "localhost");
  const hasMessageId = draft.named(`${resentPrefix(draft)}message-id`).length > 0;
  const fields = [
    ...withRealSubject(publicFields(draft, options), draft, options),
    ...sender.addedFields,
    ...dateAndIdFields(prefix, !hasMessageId && idDomain, options.date),
  ];
  if (prefix) {
    const content = resentMessage(draft, fields, options.redistributed);
    return { sender, content, submissions: [{ recipients: envelopeAddresses(recipients), content }] };
  }

  const entity = draftEntity(store, draft);
  const { main, apart } = groupRecipients(recipients, options);
  const content = await protectedMessage(fields, entity, main, options);
  const submissions = main.length > 0 ? [{ recipients: envelopeAddresses(main), content }] : [];
  const wrapperFields = fields.filter((field) => /^(from|sender|subject):/i.test(field));
  for (const group of apart) {
    const isEnclosed = group.every(isBcc) && !recipients.every(isBcc);
    const header = isEnclosed ? [...wrapperFields, ...dateAndIdFields("", idDomain, options.date)] : fields;
    const body = isEnclosed ? await bccCopy(serializeMessage(fields, entity), options) : entity;
    submissions.push({
      recipients: envelopeAddresses(group),
      content: await protectedMessage(header, body, group, options),
    });
  }
  return { sender, content, submissions };
}

/** The MIME message for a postproc, which expands aliases and handles Bcc and Fcc itself. */
export async function buildForPostproc(
  store: MailStore,
  draft: DraftText,
  options: OutgoingOptions,
): Promise<Buffer> {
  const fields = withRealSubject(fieldsForPostproc(draft, options), draft, options);
  if (resentPrefix(draft)) return resentMessage(draft, fields, options.redistributed);
  const recipients = options.protector?.encrypts ? recipientsOf(draft, options.aliases) : [];
  if (!recipients.every(isVisible)) {
    throw new UserError(
      "a postproc gets one encrypted copy for all, which would reveal the blind recipients' keys",
    );
  }
  return protectedMessage(fields, draftEntity(store, draft), recipients, options);
}
