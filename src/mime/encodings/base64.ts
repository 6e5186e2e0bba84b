import type { Decoder } from "./decoder.ts";

/** A line that is not base64: words, or the rule that starts a mailing list's footer. */
const PLAIN_LINE = /^(?:--|__|[^\n ]{0,40} [^\n ]{1,40} [^\s])/m;
/** Node also accepts base64url's `-` and `_`. */
const NO_DIGIT = /[^\w+/-]+/g;

/** Where base64 gives way to plain text, as when a list appends its footer; else its length. */
export function endOfBase64(encoded: string): number {
  return PLAIN_LINE.exec(encoded)?.index ?? encoded.length;
}

export function base64Decoder(): Decoder {
  let held = "";
  return (bytes, isLast) => {
    // Node stops at the first padding, but some senders pad every line.
    const runs = (held + bytes.toString("latin1")).split(/=+/);
    if (!isLast) {
      const digits = (runs.pop() ?? "").replace(NO_DIGIT, "");
      const whole = digits.length - (digits.length % 4);
      runs.push(digits.slice(0, whole));
      held = digits.slice(whole);
    }
    return Buffer.concat(runs.map((run) => Buffer.from(run, "base64")));
  };
}
