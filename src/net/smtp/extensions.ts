// The SMTP extensions that a message needs: SIZE, 8BITMIME and SMTPUTF8.
import { isAscii } from "node:buffer";
import { Header } from "../../header/fields.ts";
import { Rejection } from "./transport.ts";

const [LF, CR] = [0x0a, 0x0d];

/** The name of the first header field that is not ASCII. */
export function fieldNeedingUtf8(content: Buffer): string | undefined {
  return new Header(content).fields().find(({ value }) => /[^\0-\x7f]/.test(value))?.name;
}

/** RFC 1870 counts each line's end as CRLF. */
export function messageSize(content: Buffer): number {
  let size = content.length;
  for (let at = content.indexOf(LF); at >= 0; at = content.indexOf(LF, at + 1)) {
    if (content[at - 1] !== CR) size++;
  }
  return size;
}

/** Re-encodes the message if the server's extensions require it. Throws if that is impossible. */
export async function adaptToExtensions(
  host: string,
  extensions: readonly string[],
  content: Buffer,
): Promise<Buffer> {
  const field = extensions.includes("SMTPUTF8") ? undefined : fieldNeedingUtf8(content);
  if (field)
    throw new Rejection(`${host} lacks SMTPUTF8, so it cannot take this ${field} field, which is not ASCII`);
  if (extensions.includes("8BITMIME") || isAscii(content)) return content;
  const { CannotEncode } = await import("../../mime/write/encode-fields.ts");
  const { SEVEN_BIT, reencodeMessage } = await import("../../mime/write/reencode.ts");
  try {
    return reencodeMessage(content, SEVEN_BIT);
  } catch (error) {
    if (!(error instanceof CannotEncode)) throw error;
    throw new Rejection(`${host} lacks 8BITMIME, and the message cannot be made 7-bit: ${error.message}`);
  }
}
