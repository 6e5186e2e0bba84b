import type { Pacer } from "../base/pacer.ts";
import { onDemand } from "../base/package.ts";
import { withUnixLineEnds } from "../text/line-ends.ts";
import { isText, type Part } from "./part.ts";
import { endOfBase64, isEncoded } from "./quick-decode.ts";

const mailparser = onDemand<typeof import("mailparser")>("mailparser");

/** A list's footer is short, so only this much of the end is searched for one. */
const FOOTER_BYTES = 16 * 1024;

/** mailparser streams an attachment's bytes untouched, but would guess at the charset of a text. */
async function* decodeWithMailparser(part: Part): AsyncGenerator<Buffer> {
  const parser = new (mailparser().MailParser)({ checksumAlgo: false });
  parser.write(`Content-Type: application/octet-stream\nContent-Transfer-Encoding: ${part.encoding}\n\n`);
  const source = part.body.stream();
  source.on("error", (error) => parser.destroy(error)).pipe(parser);
  try {
    for await (const item of parser) {
      if (item.type !== "attachment") continue;
      source.on("error", (error) => item.content.destroy(error));
      yield* item.content;
      item.release();
    }
  } finally {
    source.destroy();
  }
}

/** How much of a part's body is in its encoding: mailing lists add plain footers to base64 text. */
export function encodedLength(part: Part): number {
  const { body, encoding } = part;
  if (encoding !== "base64" || !isText(part)) return body.size;
  const tailStart = Math.max(0, body.size - FOOTER_BYTES);
  return tailStart + endOfBase64(body.read(tailStart, FOOTER_BYTES).toString("latin1"));
}

/** Text is encoded with CRLF, whatever its writer had. A file that was sent by name keeps every byte. */
function hasCanonicalLineEnds(part: Part): boolean {
  const isWide = /utf-?(16|32)|ucs|unicode/i.test(part.contentType.parameters.get("charset") ?? "");
  return isText(part) && part.name === undefined && !isWide;
}

async function* contentOf(part: Part): AsyncGenerator<Buffer> {
  const length = isEncoded(part) ? encodedLength(part) : 0;
  if (length > 0) {
    const decoded = decodeWithMailparser({ ...part, body: part.body.slice(0, length) });
    yield* hasCanonicalLineEnds(part) ? withUnixLineEnds(decoded) : decoded;
  }
  yield* part.body.slice(length).chunks();
}

/** The content of a part, piece by piece, with its transfer encoding undone. */
export async function* decodedChunks(part: Part, pacer: Pacer): AsyncGenerator<Buffer> {
  let done = 0;
  for await (const chunk of contentOf(part)) {
    yield chunk;
    done += chunk.length;
    if (pacer.due) await pacer.pause({ label: "Decoding", done, total: part.body.size });
  }
}
