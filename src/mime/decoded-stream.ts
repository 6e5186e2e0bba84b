import type { Pacer } from "../base/pacer.ts";
import { onDemand } from "../base/package.ts";
import type { Part } from "./part.ts";
import { isEncoded } from "./quick-decode.ts";

const mailparser = onDemand<typeof import("mailparser")>("mailparser");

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

/** The content of a part, piece by piece, with its transfer encoding undone. */
export async function* decodedChunks(part: Part, pacer: Pacer): AsyncGenerator<Buffer> {
  let done = 0;
  for await (const chunk of isEncoded(part) ? decodeWithMailparser(part) : part.body.chunks()) {
    yield chunk;
    done += chunk.length;
    if (pacer.due) await pacer.pause({ label: "Decoding", done, total: part.body.size });
  }
}
