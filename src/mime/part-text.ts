import type { Pacer } from "../base/pacer.ts";
import { decodedChunks, encodedLength } from "./decoded-stream.ts";
import type { Part } from "./part.ts";
import { charsetDecoder } from "./quick-decode.ts";

/** More than anyone reads in a pane, and well inside what one string can hold. */
export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
/** As much as can be decoded, or checked for damage, within one slice of a Pacer. */
const SLICE_BYTES = 256 * 1024;
const KNOWN_ENCODING = /^(|7-?bits?|8-?bits?|binary|base64|quoted-printable|none|plain|us-ascii|utf-8)$/;

export interface PartText {
  text: string;
  /** Set if the text may not be what was sent. */
  damage: string | undefined;
}

function damageIn(part: Part): string | undefined {
  if (!KNOWN_ENCODING.test(part.encoding))
    return `The encoding "${part.encoding}" is unknown; this part is shown as it came.`;
  if (part.encoding !== "base64") return undefined;
  const length = encodedLength(part);
  const digits = part.body.read(0, Math.min(length, SLICE_BYTES)).toString("latin1").replace(/\s+/g, "");
  const isCutShort = length <= SLICE_BYTES && digits.length % 4 === 1;
  const isDamaged = isCutShort || /[^A-Za-z0-9+/=]/.test(digits);
  return isDamaged ? "The base64 encoding of this part is damaged; this is what could be read." : undefined;
}

/** The characters of a text part. `root` is the message that holds it. */
export async function readText(part: Part, root: Part, pacer: Pacer): Promise<PartText> {
  const chunks: Buffer[] = [];
  for await (const chunk of decodedChunks(part, pacer)) chunks.push(chunk);
  const content = Buffer.concat(chunks);
  const decode = charsetDecoder(part, content, root);
  // A line's end is a safe place to cut in every charset but UTF-16 and -32, which have zero bytes.
  const sliceBytes = content.includes(0) ? content.length : SLICE_BYTES;
  let text = "";
  for (let done = 0; done < content.length; ) {
    const end = content.indexOf("\n", done + sliceBytes) + 1 || content.length;
    text += decode(content.subarray(done, end));
    done = end;
    if (pacer.due) await pacer.pause({ label: "Decoding", done, total: content.length });
  }
  return { text, damage: damageIn(part) };
}
