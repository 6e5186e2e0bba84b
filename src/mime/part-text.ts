import type { Pacer } from "../base/pacer.ts";
import { decodedChunks, encodedLength } from "./decoded-stream.ts";
import type { Part } from "./part.ts";
import { charactersOf } from "./quick-decode.ts";

/** More than anyone reads in a pane, and well inside what one string can hold. */
export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
/** As much as can be checked for damage within one slice of a Pacer. */
const CHECKED_BYTES = 512 * 1024;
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
  const digits = part.body.read(0, Math.min(length, CHECKED_BYTES)).toString("latin1").replace(/\s+/g, "");
  const isCutShort = length <= CHECKED_BYTES && digits.length % 4 === 1;
  const isDamaged = isCutShort || /[^A-Za-z0-9+/=]/.test(digits);
  return isDamaged ? "The base64 encoding of this part is damaged; this is what could be read." : undefined;
}

/** The characters of a text part. `root` is the message that holds it. */
export async function readText(part: Part, root: Part, pacer: Pacer): Promise<PartText> {
  const chunks: Buffer[] = [];
  for await (const chunk of decodedChunks(part, pacer)) chunks.push(chunk);
  return { text: charactersOf(part, Buffer.concat(chunks), root), damage: damageIn(part) };
}
