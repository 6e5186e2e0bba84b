import * as quotedPrintable from "nodemailer/lib/qp";

/** RFC 2045 allows 76, and escaping the F of "From " takes two more. */
const WRAP_COLUMNS = 74;

/** Encoded text in short lines, none of which an mbox would change. */
export function wrapQuotedPrintable(encoded: string): string {
  const lines = encoded.split(/\r?\n/).map((line) => quotedPrintable.wrap(line, WRAP_COLUMNS));
  return lines
    .join("\n")
    .replaceAll("\r\n", "\n")
    .replace(/^From /gm, "=46rom ");
}

export function asQuotedPrintable(content: Buffer): string {
  return wrapQuotedPrintable(quotedPrintable.encode(content));
}
