/** A CR alone is content, and stays. */
export function toUnixLineEnds(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1");
}

/** Like toUnixLineEnds, for chunks that may be cut between a CR and its LF. */
export async function* withUnixLineEnds(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const end = bytes.at(-1) === 0x0d ? bytes.length - 1 : bytes.length;
    held = bytes.subarray(end);
    yield toUnixLineEnds(bytes.subarray(0, end));
  }
  yield held;
}

/** The canonical form of text in MIME, SMTP and IMAP. A line that ends in CRLF already stays as it is. */
export function toCrlf(text: string): string;
export function toCrlf(bytes: Buffer): Buffer;
export function toCrlf(content: string | Buffer): string | Buffer {
  if (typeof content === "string") return content.replace(/\r?\n/g, "\r\n");
  return Buffer.from(toCrlf(content.toString("latin1")), "latin1");
}
