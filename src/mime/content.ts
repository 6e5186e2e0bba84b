// A part's content, with its transfer encoding undone.
import type { Pacer } from "../base/pacer.ts";
import { withUnixLineEnds } from "../text/line-ends.ts";
import { base64Decoder, endOfBase64 } from "./encodings/base64.ts";
import type { Decoder } from "./encodings/decoder.ts";
import { quotedPrintableDecoder } from "./encodings/quoted-printable.ts";
import { UUENCODE_BEGIN, UUENCODE_END, UUENCODINGS, uuencodeDecoder } from "./encodings/uuencode.ts";
import { isText, type Part } from "./part.ts";

/** The largest text part that is displayed; well below the size limit of a string. */
export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
/** How much of a part's start or end is searched for the limits of its encoded data. */
const EDGE_BYTES = 16 * 1024;
/** As much as can be checked for damage within one slice of a Pacer. */
const CHECKED_BYTES = 256 * 1024;
const NO_ENCODING = /^(|7-?bits?|8-?bits?|binary|none|plain|us-ascii|utf-8)$/;

function tailOf({ body }: Part): string {
  return body.read(Math.max(0, body.size - EDGE_BYTES), EDGE_BYTES).toString("latin1");
}

function decoderFor({ encoding, body }: Part): Decoder | undefined {
  if (encoding === "base64") return base64Decoder();
  if (encoding === "quoted-printable") return quotedPrintableDecoder();
  if (!UUENCODINGS.includes(encoding)) return undefined;
  return UUENCODE_BEGIN.test(body.read(0, EDGE_BYTES).toString("latin1")) ? uuencodeDecoder() : undefined;
}

export function isEncoded(part: Part): boolean {
  return decoderFor(part) !== undefined;
}

/** How much of a part's body is in its encoding: mailing lists add plain footers to base64 text. */
function encodedLength(part: Part): number {
  if (part.encoding !== "base64" || !isText(part)) return part.body.size;
  const tail = tailOf(part);
  return part.body.size - tail.length + endOfBase64(tail);
}

/** The decoded content, in chunks small enough to pause between. */
export function* contentChunks(part: Part): Generator<Buffer> {
  const decode = decoderFor(part);
  const length = decode ? encodedLength(part) : 0;
  if (decode) {
    let done = 0;
    for (const chunk of part.body.slice(0, length).chunks()) {
      done += chunk.length;
      yield decode(chunk, done >= length);
    }
  }
  yield* part.body.slice(length).chunks();
}

/** The content of a part, or of its first `limit` encoded bytes. */
export function contentOf(part: Part, limit: number = part.body.size): Buffer {
  if (!isEncoded(part)) return part.body.read(0, limit);
  return Buffer.concat([...contentChunks({ ...part, body: part.body.slice(0, limit) })]);
}

/** Whether the part has MIME's canonical CRLF line ends, to be converted. A named file is never converted. */
function hasCanonicalLineEnds(part: Part): boolean {
  const isWide = /utf-?(16|32)|ucs|unicode/i.test(part.contentType.parameters.get("charset") ?? "");
  return isText(part) && part.name === undefined && !isWide && (part.isDecrypted || isEncoded(part));
}

/** The decoded content as it should be saved, in chunks. */
export async function* decodedChunks(part: Part, pacer: Pacer): AsyncGenerator<Buffer> {
  const chunks = contentChunks(part);
  let done = 0;
  for await (const chunk of hasCanonicalLineEnds(part) ? withUnixLineEnds(chunks) : chunks) {
    yield chunk;
    done += chunk.length;
    if (pacer.due) await pacer.pause({ label: "Decoding", done, total: part.body.size });
  }
}

function isDamagedBase64(part: Part): boolean {
  const length = encodedLength(part);
  const digits = part.body.read(0, Math.min(length, CHECKED_BYTES)).toString("latin1").replace(/\s+/g, "");
  return (length <= CHECKED_BYTES && digits.length % 4 === 1) || /[^A-Za-z0-9+/=]/.test(digits);
}

/** Why the content may not be what was sent, as a sentence for the user. */
export function encodingProblem(part: Part): string | undefined {
  const { encoding } = part;
  const damaged = `The ${encoding} encoding of this part is damaged; this is what could be read.`;
  if (encoding === "base64") return isText(part) && isDamagedBase64(part) ? damaged : undefined;
  if (UUENCODINGS.includes(encoding))
    return isEncoded(part) && UUENCODE_END.test(tailOf(part)) ? undefined : damaged;
  if (encoding === "quoted-printable" || NO_ENCODING.test(encoding)) return undefined;
  return `The encoding "${encoding}" is unknown; this part is shown as it came.`;
}
