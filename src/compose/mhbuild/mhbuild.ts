// Turns a composition file into a MIME draft, which send passes on unchanged.

import { basename, dirname, join } from "node:path";
import { isAttachField } from "../../header/field-names.ts";
import { withAttachments } from "../../mime/write/content.ts";
import { MAX_LINE, PREFERRED_LINE } from "../../mime/write/encode-fields.ts";
import {
  type Entity,
  leafEntity,
  multipartEntity,
  serialize,
  serializeMessage,
} from "../../mime/write/entity.ts";
import type { MailContext } from "../../store/context.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { decodeText, decodeUserFile } from "../../text/charset.ts";
import { readAttachments } from "../draft/attachments.ts";
import { DraftText, readDraftBytes } from "../draft/draft-text.ts";
import { withoutGuards } from "../draft/guard.ts";
import { ContentBuilder, type ContentOptions } from "./content-builder.ts";
import { CONVERT_FIELD, convertedParts } from "./convert.ts";
import { discreteEntity, withAttributes } from "./entities.ts";
import { encodeHeaderField, type HeaderEncoding } from "./header.ts";
import { asPlainText, parseComposition } from "./parse.ts";
import type { Content } from "./syntax-tree.ts";

export interface MhbuildOptions extends Partial<ContentOptions> {
  /** For send: a draft that is MIME already is left alone, and `#` lines are text unless `directives` is set. */
  auto?: boolean;
  directives?: boolean;
  /** For a draft from dist: only the header is encoded. */
  headerOnly?: boolean;
  headerEncoding?: HeaderEncoding;
}

const MIME_FIELD = /^(mime-version|content-type|content-transfer-encoding)$/i;
const PLAIN_TEXT = { value: "text/plain", parameters: {} };

function parseContents(
  context: MailContext,
  draft: DraftText,
  bytes: Buffer,
  options: MhbuildOptions,
): Content[] {
  const lineCount = (text: string): number => text.split("\n").length;
  const firstLine = lineCount(decodeUserFile(bytes)) - lineCount(draft.body) + 1;
  const composition = { path: draft.path, body: draft.bodyBytes, firstLine };
  const directivesEnabled = options.directives ?? !options.auto;
  return directivesEnabled ? parseComposition(composition, context.warn) : asPlainText(composition);
}

/** Appends quoted text to the user's. Directives have been parsed by now, so it cannot become one. */
function withQuotation(contents: Content[], quotation: Buffer[], location: string): Content[] {
  if (quotation.length === 0) return contents;
  const last = contents.at(-1);
  const lastText = last?.kind === "text" && last.type.value === "text/plain" ? last : undefined;
  const texts = [
    ...(lastText ? [decodeText(withoutGuards(lastText.lines), lastText.type.parameters.charset)] : []),
    ...quotation.map(String),
  ];
  const lines = Buffer.from(texts.map((text) => text.replace(/(?<!\n)$/, "\n")).join("\n"));
  const joined: Content = { location, ...lastText, kind: "text", type: PLAIN_TEXT, lines };
  return [...(lastText ? contents.slice(0, -1) : contents), joined];
}

async function buildBody(
  context: MailContext,
  draft: DraftText,
  bytes: Buffer,
  options: MhbuildOptions,
): Promise<Entity> {
  const parsed = parseContents(context, draft, bytes, options);
  const files = readAttachments(context.store, draft);
  const converted = await convertedParts(context, draft);
  const quotation = converted.flatMap(({ type, content }) => (type ? [] : content));
  // The user will still edit a reply whose quotation was just added, so avoid encoding its text.
  const staysEditable = quotation.length > 0 && !options.auto;
  const contentOptions = {
    ...options,
    addsContentIds: options.addsContentIds ?? true,
    keepsGuards: staysEditable,
    rfc934Mode: options.rfc934Mode ?? false,
    maxUnencoded: options.maxUnencoded ?? (staysEditable ? MAX_LINE : PREFERRED_LINE),
  };
  const contents = [
    ...(await new ContentBuilder(context, contentOptions).entities(
      withQuotation(parsed, quotation, draft.path),
    )),
    ...converted.flatMap(({ type, content }) =>
      type ? discreteEntity(type, {}, content, contentOptions) : [],
    ),
  ];
  const parts = withAttachments(contents, files);
  const [only = discreteEntity(PLAIN_TEXT, {}, Buffer.alloc(0), contentOptions)] = parts;
  return parts.length > 1 ? withAttributes(multipartEntity(parts), {}, contentOptions) : only;
}

/** The MIME message that a composition file describes. `path` names it in errors. */
export async function buildMime(
  context: MailContext,
  path: string,
  bytes: Buffer,
  options: MhbuildOptions = {},
): Promise<Buffer> {
  const draft = new DraftText(path, bytes);
  const mimeField = draft.fields.find(({ name, value }) => value && MIME_FIELD.test(name));
  if (mimeField && options.auto) return bytes;
  if (mimeField) throw draft.errorAt(mimeField, "the draft is MIME already");

  const isConsumed = (name: string): boolean => isAttachField(name) || CONVERT_FIELD.test(name);
  const header = draft.fields
    .filter(({ name }) => options.headerOnly || !isConsumed(name))
    .map((field) => encodeHeaderField(draft, field, options.headerEncoding ?? "auto"));
  if (options.headerOnly) return serialize(leafEntity(header, draft.bodyBytes));
  return serializeMessage(header, await buildBody(context, draft, bytes, options));
}

/** Replaces a composition file by its MIME message, and keeps it as `,name.orig`. */
export async function buildMimeDraft(
  context: MailContext,
  path: string,
  options: MhbuildOptions = {},
): Promise<void> {
  const bytes = readDraftBytes(path);
  const built = await buildMime(context, path, bytes, options);
  if (built === bytes) return;
  replaceFile(join(dirname(path), `,${basename(path)}.orig`), bytes);
  replaceFile(path, built);
}
