// Decodes a text part's charset.

import { isAscii } from "node:buffer";
import { buffer } from "node:stream/consumers";
import type { Pacer } from "../../base/pacer.ts";
import { decodeText, namesLegacyCharset } from "../../text/charset.ts";
import { unfoldCalendar } from "../calendar/text.ts";
import { contentOf, decodedChunks } from "../content.ts";
import { isHtml, stripEnriched, stripHtml } from "../html/strip.ts";
import { isCalendar, type Part } from "../part.ts";

/** As much as can be decoded within one slice of a Pacer. */
const SLICE_BYTES = 256 * 1024;
/** A meta tag belongs in the first kilobyte, but mail puts long styles ahead of it. */
const META_SEARCH_BYTES = 8192;

/** A charset that the part's HTML or its message names, for when the part's own label is no help. */
function charsetHint(part: Part, content: Buffer, { contentType, header }: Part): string | undefined {
  const head = part.type === "text/html" ? content.toString("latin1", 0, META_SEARCH_BYTES) : "";
  const hints = [
    /<meta\s[^<>]*?charset\s*=[\s"']*([\w-]+)/i.exec(head)?.[1],
    contentType.parameters.get("charset"),
    ...["subject", "from"].map((name) => /=\?([\w-]+)\?[bq]\?/i.exec(header.get(name) ?? "")?.[1]),
  ];
  return hints.find(namesLegacyCharset);
}

/** A decoder for a text part, chosen by the sample `content`. `root` is its message. */
function charsetDecoder(part: Part, content: Buffer, root: Part): (bytes: Buffer) => string {
  const declared = part.contentType.parameters.get("charset");
  const hint = isAscii(content) ? undefined : charsetHint(part, content, root);
  return (bytes) => decodeText(bytes, declared, hint);
}

/** The characters of a text part. `root` is the message that holds it. */
export async function readText(part: Part, root: Part, pacer: Pacer): Promise<string> {
  const content = await buffer(decodedChunks(part, pacer));
  const decode = charsetDecoder(part, content, root);
  // A line's end is a safe point to cut in every charset but UTF-16 and -32, which have zero bytes.
  const sliceBytes = content.includes(0) ? content.length : SLICE_BYTES;
  let text = "";
  for (let done = 0; done < content.length; ) {
    const end = content.indexOf("\n", done + sliceBytes) + 1 || content.length;
    text += decode(content.subarray(done, end));
    done = end;
    if (pacer.due) await pacer.pause({ label: "Decoding", done, total: content.length });
  }
  return text;
}

/** Like `readText`, but synchronous, and only of the first `limit` encoded bytes. */
export function startOfText(part: Part, root: Part, limit: number): string {
  const written = contentOf(part, limit);
  const content = isCalendar(part) ? unfoldCalendar(written) : written;
  return charsetDecoder(part, content, root)(content);
}

export type FromHtml = (html: string) => string;

/** The start of a text part without its markup. It is less exact than rendering, and much faster. */
export function strippedText(part: Part, root: Part, limit: number, fromHtml: FromHtml = stripHtml): string {
  const text = startOfText(part, root, limit);
  if (isHtml(part.type, text)) return fromHtml(text);
  if (part.type === "text/enriched") return stripEnriched(text);
  const breaksWords = part.contentType.parameters.get("delsp")?.toLowerCase() === "yes";
  return breaksWords ? text.replace(/(?<!^--) \r?\n>*/gm, "") : text;
}
