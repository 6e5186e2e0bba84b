import type { Pacer } from "../base/pacer.ts";
import { decodedChunks } from "./decoded-stream.ts";
import type { Part } from "./part.ts";
import { charactersOf, endOfBase64 } from "./quick-decode.ts";

/** More than anyone reads in a pane, and well inside what one string can hold. */
export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
/** A list's footer is short, so only this much of the end is searched for one. */
const FOOTER_BYTES = 16 * 1024;
const KNOWN_ENCODING = /^(|7-?bits?|8-?bits?|binary|base64|quoted-printable|none|plain|us-ascii|utf-8)$/;

export interface PartText {
  text: string;
  /** Set if the text may not be what was sent. */
  damage: string | undefined;
}

function damageIn(base64: string, isWhole: boolean): string | undefined {
  const digits = base64.replace(/\s+/g, "");
  const isDamaged = /[^A-Za-z0-9+/=]/.test(digits) || (isWhole && digits.length % 4 === 1);
  return isDamaged ? "The base64 encoding of this part is damaged; this is what could be read." : undefined;
}

/** The characters of a text part. `root` is the message that holds it. */
export async function readText(part: Part, root: Part, pacer: Pacer): Promise<PartText> {
  let { body } = part;
  let footer: Buffer = Buffer.alloc(0);
  let damage: string | undefined;
  if (part.encoding === "base64") {
    const tailStart = Math.max(0, body.size - FOOTER_BYTES);
    const tail = body.read(tailStart, FOOTER_BYTES).toString("latin1");
    const end = endOfBase64(tail);
    damage = damageIn(tail.slice(0, end), tailStart === 0);
    footer = body.slice(tailStart + end).readAll();
    body = body.slice(0, tailStart + end);
  } else if (!KNOWN_ENCODING.test(part.encoding)) {
    damage = `The encoding "${part.encoding}" is unknown; this part is shown as it came.`;
  }
  const chunks: Buffer[] = [];
  for await (const chunk of decodedChunks({ ...part, body }, pacer)) chunks.push(chunk);
  return { text: charactersOf(part, Buffer.concat([...chunks, footer]), root), damage };
}
