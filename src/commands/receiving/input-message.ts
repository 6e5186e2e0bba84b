import { toUnixLineEnds } from "../../text/line-ends.ts";

export interface InputMessage {
  /** The `From ` line that a mail server puts first, with its newline. */
  fromLine: string | undefined;
  content: Buffer;
}

/** Reads what a mail server gives to a delivery program. */
export function splitInput(bytes: Buffer): InputMessage {
  const firstEnd = bytes.indexOf("\n") + 1;
  const hasCrlf = bytes[firstEnd - 2] === 0x0d;
  const all = hasCrlf ? toUnixLineEnds(bytes) : bytes;
  const line = all.toString("latin1", 0, all.indexOf("\n") + 1);
  // "From : someone" is a field, in an old style.
  if (!/^From +[^\s:]/.test(line)) return { fromLine: undefined, content: all };
  return { fromLine: line, content: all.subarray(line.length) };
}

export function withFromLine({ fromLine = "", content }: InputMessage): Buffer {
  return Buffer.concat([Buffer.from(fromLine, "latin1"), content]);
}
