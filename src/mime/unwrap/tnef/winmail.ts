// Outlook's winmail.dat (MS-OXTNEF): a list of attributes for the message and for each attachment.

import type { Coroutine } from "../../../base/coroutine.ts";
import { charsetOfCodePage } from "../../../text/charset.ts";
import { filePart, headerlessPart } from "../../parse/describe.ts";
import { parseParameterized } from "../../parse/parameters.ts";
import type { Part } from "../../part.ts";
import { type Budget, damaged, regionOf, setUnwrapped, type UnwrapStep } from "../step.ts";
import { ByteReader } from "./byte-reader.ts";
import { decompressRtf } from "./compressed-rtf.ts";
import { type Properties, readProperties, TYPES, textOf } from "./properties.ts";
import { readRtf } from "./rtf.ts";

const SIGNATURE = 0x223e9f78;
/**
 * The size of an attribute's level, id, type, length and checksum. Shorter trailing data is a stray line end.
 */
const EMPTY_ATTRIBUTE_BYTES = 11;
const INTERFACE_ID_BYTES = 16;
const ATTRIBUTE = { codePage: 0x9007, messageProperties: 0x9003, nextFile: 0x9002, fileProperties: 0x9005 };
const PROPERTY = {
  ...{ text: 0x1000, rtf: 0x1009, html: 0x1013, htmlCodePage: 0x3fde },
  ...{ displayName: 0x3001, data: 0x3701, shortName: 0x3704, longName: 0x3707, mediaType: 0x370e },
};
/** Legacy attributes, and the MAPI properties that they correspond to. */
const LEGACY_ATTRIBUTES = new Map([
  [0x800c, PROPERTY.text],
  [0x800f, PROPERTY.data],
  [0x8010, PROPERTY.shortName],
]);

interface Winmail {
  charset: string | undefined;
  message: Properties;
  files: Properties[];
}

function* readAttributes(bytes: Buffer, budget: Budget): Coroutine<Winmail> {
  const reader = new ByteReader(bytes);
  if (reader.uint(4) !== SIGNATURE) throw damaged("TNEF");
  reader.uint(2);
  const winmail: Winmail = { charset: undefined, message: new Map(), files: [] };
  while (reader.remaining >= EMPTY_ATTRIBUTE_BYTES) {
    const level = reader.uint(1);
    if (level !== 1 && level !== 2) throw damaged("TNEF");
    const id = reader.uint(4) & 0xffff;
    const value = reader.take(reader.uint(4));
    // Skip the checksum, which Outlook itself sometimes gets wrong.
    reader.uint(2);

    if (id === ATTRIBUTE.nextFile && winmail.files.length <= budget.parts) winmail.files.push(new Map());
    const owner = (level === 2 && winmail.files.at(-1)) || winmail.message;
    const property = LEGACY_ATTRIBUTES.get(id);
    if (property) owner.set(property, { type: TYPES.binary, value });
    if (id === ATTRIBUTE.codePage) winmail.charset = charsetOfCodePage(new ByteReader(value).uint(4));
    if (id === ATTRIBUTE.messageProperties || id === ATTRIBUTE.fileProperties)
      yield* readProperties(value, owner);
    yield;
  }
  const trailing = reader.take(reader.remaining).toString("latin1");
  if (/[^\s\0]/.test(trailing)) throw damaged("TNEF");
  return winmail;
}

/** The richest form of the text that there is. */
function* bodyOf(
  { message, charset }: Winmail,
  budget: Budget,
): Coroutine<{ text: string; isHtml: boolean }> {
  const html = message.get(PROPERTY.html);
  const codePage = message.get(PROPERTY.htmlCodePage)?.value;
  const htmlCharset = codePage ? charsetOfCodePage(new ByteReader(codePage).uint(4)) : charset;
  if (html) return { text: textOf(html, htmlCharset) ?? "", isHtml: true };
  const text = textOf(message.get(PROPERTY.text), charset);
  const rtf = message.get(PROPERTY.rtf);
  if (text?.trim() || !rtf) return { text: text ?? "", isHtml: false };
  return yield* readRtf(yield* decompressRtf(rtf.value, budget));
}

function fileOf(file: Properties, charset: string | undefined, owner: Part): Part[] {
  const data = file.get(PROPERTY.data);
  if (!data) return [];
  const text = (id: number): string | undefined => textOf(file.get(id), charset);
  const name = text(PROPERTY.longName) ?? text(PROPERTY.shortName) ?? text(PROPERTY.displayName);
  const bytes = data.type === TYPES.object ? data.value.subarray(INTERFACE_ID_BYTES) : data.value;
  // An attached message is TNEF again.
  const isMessage = bytes.length >= 4 && bytes.readUInt32LE() === SIGNATURE;
  return [
    filePart(regionOf(owner, bytes), name, isMessage ? "application/ms-tnef" : text(PROPERTY.mediaType)),
  ];
}

/** The text and the files of `owner`, which is a winmail.dat. */
function* partsOfWinmail(owner: Part, budget: Budget): Coroutine<Part[]> {
  const winmail = yield* readAttributes(yield* budget.contentOf(owner), budget);
  const files = winmail.files.flatMap((file) => fileOf(file, winmail.charset, owner));
  const { text, isHtml } = yield* bodyOf(winmail, budget);
  if (text.trim() === "") return files;
  const type = parseParameterized(`text/${isHtml ? "html" : "plain"}; charset=utf-8`);
  return [headerlessPart(regionOf(owner, Buffer.from(text.replaceAll("\r\n", "\n"))), type), ...files];
}

export const tnef: UnwrapStep = {
  matches: ({ type, name }) =>
    /^application\/(vnd\.|x-)?ms-tnef$/.test(type) || /^win(mail)?\.dat$/i.test(name ?? ""),
  *unwrap(part, context) {
    const inside = yield* partsOfWinmail(part, context.budget);
    if (inside.length > 0) setUnwrapped(part, "tnef", inside, context);
  },
};
