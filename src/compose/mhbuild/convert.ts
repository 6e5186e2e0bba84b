// mhbuild's convert interface, which runs the user's converters on parts of the message being replied to.

import { buffer } from "node:stream/consumers";
import { attempt } from "../../base/errors.ts";
import { fillCommand, parameterWords, typeWords } from "../../mail/parts/command-escapes.ts";
import { typeEntry } from "../../mail/parts/type-entries.ts";
import { decodedChunks } from "../../mime/content.ts";
import { parseParameterized } from "../../mime/parse/parameters.ts";
import { allParts, isContainer, isMultipart, type Part } from "../../mime/part.ts";
import { quotableText } from "../../mime/read.ts";
import { Region } from "../../mime/region.ts";
import { readStructure } from "../../mime/structure.ts";
import type { MailContext } from "../../store/context.ts";
import { MessageFile } from "../../store/message.ts";
import { outputOfShellLine } from "../../system/programs.ts";
import { withScratchFile } from "../../system/scratch-file.ts";
import { decodeText } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import { type DraftField, type DraftText, unfold } from "../draft/draft-text.ts";
import type { ParameterizedValue } from "./syntax-tree.ts";

export const CONVERT_FIELD = /^nmh-mhbuild-(file|args)-(.+)$/i;
const LEADING_CONTENT_TYPE = /^content-type:(.*(?:\n[ \t].*)*)\n\n/i;
/** For types with no profile entry. Text needs no converter, since we quote it ourselves. */
const DEFAULT_CONVERTERS = new Map([
  ["text/calendar", "mhical -contenttype"],
  ["application/ics", "mhical -contenttype"],
]);

/** With no type, it is text to append to the draft's text. */
interface ConvertedPart {
  type?: ParameterizedValue;
  content: Buffer;
}

/** In a multipart/alternative, only one alternative is converted. */
function partsToConvert(part: Part, types: ReadonlyMap<string, unknown>): Part[] {
  if (types.has(part.type) && !isMultipart(part)) return [part];
  if (!isContainer(part)) return [];
  if (part.type !== "multipart/alternative")
    return part.children.flatMap((child) => partsToConvert(child, types));
  const contains = (child: Part, isWanted: (type: string) => boolean): boolean =>
    allParts(child).some(({ type }) => types.has(type) && isWanted(type));
  // Prefer a type that is not plain text or HTML, such as an invitation beside its text.
  const best =
    part.children.find((child) => contains(child, (type) => !/^text\/(plain|html)$/.test(type))) ??
    part.children.find((child) => contains(child, () => true));
  return best ? partsToConvert(best, types) : [];
}

async function quoteText({ pacer }: MailContext, part: Part, content: Buffer): Promise<ConvertedPart> {
  const header = Buffer.from(`Content-Type: ${part.header.get("content-type")?.trim() ?? part.type}\n\n`);
  const text = await quotableText(Region.holding(part.body.label, Buffer.concat([header, content])), pacer);
  const lines = text.trimEnd().split("\n");
  return { content: Buffer.from(lines.map((line) => (line ? `> ${line}\n` : ">\n")).join("")) };
}

function parseConverterOutput(output: Buffer): ConvertedPart {
  const [field, declared] = LEADING_CONTENT_TYPE.exec(output.toString("latin1")) ?? [];
  const { value, parameters } = parseParameterized(declared ?? "text/plain");
  const content = output.subarray(field?.length ?? 0);
  if (value !== "text/plain") return { type: { value, parameters: Object.fromEntries(parameters) }, content };
  return { content: Buffer.from(safeText(decodeText(content, parameters.get("charset")))) };
}

async function convertPart(
  context: MailContext,
  draft: DraftText,
  field: DraftField,
  part: Part,
): Promise<ConvertedPart[]> {
  const converter =
    typeEntry(context.store, "mhbuild-convert", part.type) ?? DEFAULT_CONVERTERS.get(part.type);
  if (converter === "") return [];
  const content = await buffer(decodedChunks(part, context.pacer));
  if (converter === undefined) {
    if (/^text\/(plain|html)$/.test(part.type)) return [await quoteText(context, part, content)];
    throw draft.errorAt(field, `the profile has no entry mhbuild-convert-${part.type}`);
  }
  const args = unfold(draft.named(`nmh-mhbuild-args-${part.type}`)[0]?.value ?? "");
  return withScratchFile(context.store.env, content, async (path) => {
    const escapes = { a: parameterWords(part), f: path, F: path, s: typeWords(part)[1] };
    return [
      parseConverterOutput(
        await outputOfShellLine(context, `${fillCommand(converter, part, escapes)} ${args}`, content),
      ),
    ];
  });
}

/** Converts the parts that the draft's `Nmh-mhbuild-file-TYPE` fields name, in their order. */
export async function convertedParts(context: MailContext, draft: DraftText): Promise<ConvertedPart[]> {
  const typesByFile = new Map<string, Map<string, DraftField>>();
  for (const field of draft.fields) {
    const [, kind, type] = CONVERT_FIELD.exec(field.name.toLowerCase()) ?? [];
    if (kind !== "file" || !type) continue;
    typesByFile.set(field.value, (typesByFile.get(field.value) ?? new Map()).set(type, field));
  }
  const converted: ConvertedPart[] = [];
  for (const [path, types] of typesByFile) {
    const message = attempt(`read ${path}`, () => Region.of(new MessageFile(path)));
    for (const part of partsToConvert(await readStructure(message, context.pacer), types)) {
      converted.push(...(await convertPart(context, draft, types.get(part.type) as DraftField, part)));
    }
  }
  return converted;
}
