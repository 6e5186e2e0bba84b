// Files in the middle of a plain text, as they were sent before MIME and still are by scripts.
import { decodeText } from "../../text/charset.ts";
import { filePart } from "../parse/describe.ts";
import type { Part } from "../part.ts";
import {
  type EmbeddedPart,
  isProse,
  MAX_PARTS,
  regionOf,
  setUnwrapped,
  splitAround,
  type UnwrapStep,
} from "./step.ts";

const BEGIN = /^begin(-base64)? [0-7]{3,4} +(\S.{0,500})\r?\n/gm;
/** Every data line but the last is full. A `begin` with neither a full line nor an `end` is ordinary text. */
const FULL_LINE = /M[ -`]{60}|[A-Za-z0-9+/]{60}/y;
const KINDS = {
  uuencode: { nonData: /[^ -`\r\n]/g, end: /end[ \t]*(\r?\n|$)/y },
  base64: { nonData: /^====|[^A-Za-z0-9+/=\r\n]/gm, end: /====[ \t]*(\r?\n|$)/y },
};

function matchFrom(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

function blockAt(
  begin: RegExpExecArray,
  text: string,
  content: Buffer,
  owner: Part,
): EmbeddedPart | undefined {
  const [line, isBase64, writtenName = ""] = begin;
  const encoding = isBase64 ? "base64" : "uuencode";
  const dataStart = begin.index + line.length;
  const nonData = matchFrom(KINDS[encoding].nonData, text, dataStart);
  const dataEnd = nonData ? text.lastIndexOf("\n", nonData.index) + 1 : text.length;
  const endLine = matchFrom(KINDS[encoding].end, text, dataEnd)?.[0];
  if (dataEnd === dataStart || !(endLine || matchFrom(FULL_LINE, text, dataStart))) return undefined;

  const end = dataEnd + (endLine?.length ?? 0);
  const data = isBase64 ? content.subarray(dataStart, dataEnd) : content.subarray(begin.index, end);
  const name = decodeText(Buffer.from(writtenName, "latin1"), owner.contentType.parameters.get("charset"));
  const part = { ...filePart(regionOf(owner, data), name.trim()), encoding };
  if (!endLine) part.notice = "This uuencoded file is damaged or cut short; this is what could be read.";
  return { start: begin.index, end, part };
}

export const uuencodedFiles: UnwrapStep = {
  matches: isProse,
  marker: "begin",
  *unwrap(part, context) {
    const content = yield* context.budget.contentOf(part);
    const text = content.toString("latin1");
    const blocks: EmbeddedPart[] = [];
    for (const begin of text.matchAll(BEGIN)) {
      const block = blockAt(begin, text, content, part);
      if (block) blocks.push(block);
      if (blocks.length > MAX_PARTS) break;
      yield;
    }
    if (blocks.length > 0) setUnwrapped(part, "uuencode", splitAround(part, content, blocks), context);
  },
};
