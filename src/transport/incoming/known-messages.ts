import { explain } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import type { Header } from "../../header/fields.ts";
import { readHead, type StoredMessage } from "../../store/message.ts";
import type { MhFolder } from "../../store/mh-folder.ts";

/** Added to a copy after it arrived: by anno, or by a server that keeps its flags in the header. */
const LATER_FIELDS = /^(replied|forwarded|resent|(x-)?status|x-uid|x-keywords|x-imapbase|content-length)$/i;

export interface Place {
  folder: MhFolder;
  number: number;
}

function headerDigest(header: Header): string {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  for (const { name, value } of header.fields()) {
    if (!LATER_FIELDS.test(name)) hash.update(`${name}:${value}`);
  }
  return hash.digest("base64");
}

async function bodyDigest(message: StoredMessage): Promise<string> {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  for await (const chunk of message.stream(readHead(message).header.bodyOffset)) hash.update(chunk);
  return hash.digest("base64");
}

/** A message that cannot be read is the copy of nothing. */
function unreadable(error: unknown): undefined {
  if (explain(error) === undefined) throw error;
}

/** Messages that we already hold, so that a source which offers them again makes no duplicates. */
export class KnownMessages {
  private readonly byHeader = new Map<string, Place[]>();

  async learn(folder: MhFolder, firstNumber: number, pacer: Pacer): Promise<void> {
    const numbers = folder.numbers().between(firstNumber, Number.MAX_SAFE_INTEGER).toArray();
    for (const [done, number] of numbers.entries()) {
      try {
        const digest = headerDigest(readHead(folder.message(number)).header);
        const places = this.byHeader.get(digest);
        if (places) places.push({ folder, number });
        else this.byHeader.set(digest, [{ folder, number }]);
      } catch (error) {
        unreadable(error);
      }
      if (pacer.due)
        await pacer.pause({ label: `Comparing with +${folder.name}`, done, total: numbers.length });
    }
  }

  /** Where our copy of `message` is. Each copy answers once, so mail that really came twice is kept twice. */
  async claim(message: StoredMessage): Promise<Place | undefined> {
    if (this.byHeader.size === 0) return undefined;
    const places = this.byHeader.get(headerDigest(readHead(message).header));
    if (!places?.length) return undefined;
    const wanted = await bodyDigest(message);
    for (const [index, { folder, number }] of places.entries()) {
      const digest = await bodyDigest(folder.message(number)).catch(unreadable);
      if (digest === wanted) return places.splice(index, 1)[0];
    }
    return undefined;
  }
}
