// The MIME body that `send` makes of a draft's text and attachments.

import { isAscii, isUtf8 } from "node:buffer";
import { parseHeaderValue } from "nodemailer/lib/mime-funcs";
import { UserError } from "../../base/errors.ts";
import { plainTextEntity, textEntity, withAttachments } from "../../mime/write/content.ts";
import { CannotEncode, structuredField } from "../../mime/write/encode-fields.ts";
import type { Entity } from "../../mime/write/entity.ts";
import { leafEntity, multipartEntity } from "../../mime/write/entity.ts";
import type { TransportConstraint } from "../../mime/write/reencode.ts";
import { reencodeEntity, SHORT_LINES } from "../../mime/write/reencode.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readAttachments } from "../draft/attachments.ts";
import type { DraftField } from "../draft/draft-text.ts";
import { type DraftText, unfold } from "../draft/draft-text.ts";
import { unguardedBody, withoutEncodedGuards, withoutGuards } from "../draft/guard.ts";
import { encodeDraftField } from "./outgoing-fields.ts";

/** The draft's own text. Its template, or a program such as mhbuild, may have given it Content- fields. */
function contentEntity(draft: DraftText): Entity {
  const [typeField] = draft.named("content-type");
  const [encodingField] = draft.named("content-transfer-encoding");
  const contentFields = draft.fields.filter(({ name, value }) => /^content-/i.test(name) && value !== "");
  const encode = (fields: DraftField[]): string[] => fields.map((field) => encodeDraftField(draft, field));
  const others = encode(contentFields.filter((field) => field !== typeField && field !== encodingField));
  const text = unguardedBody(draft);
  if (!typeField) return plainTextEntity(text, others);

  const { value: type, params } = parseHeaderValue(unfold(typeField.value));
  const isEncoded = /base64|quoted-printable/i.test(encodingField?.value ?? "");
  if (isEncoded || !/^text\//i.test(type)) {
    const finished = leafEntity(encode(contentFields), withoutEncodedGuards(draft.bodyBytes));
    return reencodeDraft(finished, SHORT_LINES);
  }

  // A template's charset is only a guess at what the editor will save.
  const content = withoutGuards(draft.bodyBytes);
  const isLegacyCharset = !/^(us-ascii|utf-?8)$/i.test(params.charset ?? "us-ascii");
  const keepsCharset = isAscii(content) || (isLegacyCharset && !isUtf8(content));
  const parameters = keepsCharset ? params : { ...params, charset: "utf-8" };
  const contentType = structuredField("Content-Type", type, parameters);
  return textEntity([contentType, ...others], keepsCharset ? content : Buffer.from(text));
}

export function reencodeDraft(entity: Entity, constraint: TransportConstraint): Entity {
  try {
    return reencodeEntity(entity, constraint);
  } catch (error) {
    if (!(error instanceof CannotEncode)) throw error;
    throw new UserError(`unable to encode the draft: ${error.message}`);
  }
}

export function draftEntity(store: MailStore, draft: DraftText): Entity {
  const files = readAttachments(store, draft);
  if (files.length === 0) return contentEntity(draft);
  const parts = withAttachments(draft.body.trim() === "" ? [] : [contentEntity(draft)], files);
  const [first] = parts;
  return parts.length === 1 && first?.kind === "multipart" ? first : multipartEntity(parts);
}
