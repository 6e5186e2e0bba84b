const TERMINATOR = "\r\n.\r\n";
/** An end of a chunk that may be the start of the terminator. */
const UNDECIDED_END = /\r(\n(\.\r?)?)?$/;

export interface Decoded {
  /** With LF line ends, and without the dots that the server added. */
  content: Buffer;
  /** What came after the terminator. Undefined until that is found. */
  rest: Buffer | undefined;
}

/** Decodes a multi-line answer of POP3 (RFC 1939, section 3), however it is cut into chunks. */
export class MultilineDecoder {
  /** Starts as the end of the status line, so that the first line is like any other. */
  private carry = "\r\n";
  private started = false;

  decode(chunk: Buffer): Decoded {
    const text = this.carry + chunk.toString("latin1");
    const terminator = text.indexOf(TERMINATOR);
    const undecided = UNDECIDED_END.exec(text.slice(-TERMINATOR.length))?.[0] ?? "";
    const end = terminator >= 0 ? terminator + "\r\n".length : text.length - undecided.length;
    const lines = text.slice(0, end).replace(/\r\n\.?/g, "\n");
    const content = Buffer.from(this.started ? lines : lines.slice(1), "latin1");
    this.carry = undecided;
    this.started ||= end > 0;
    const rest =
      terminator < 0 ? undefined : Buffer.from(text.slice(terminator + TERMINATOR.length), "latin1");
    return { content, rest };
  }
}
