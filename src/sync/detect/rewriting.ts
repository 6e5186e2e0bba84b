// Recognizing a message that was rewritten on its way into a mailbox or a spool file.

import { Header } from "../../header/fields.ts";
import { AUTHORED_FIELDS, contentHash, headerHash } from "../../store/content-hash.ts";

const EIGHT_BIT = /[\x80-\xff]/g;

/** Cyrus stores each 8-bit byte of a header as X. Undefined if the hashed fields have none. */
export function maskedHeaderHash(header: Header): string | undefined {
  const unfolded = (name: string): string => (header.rawValues(name).at(-1) ?? "").replace(/[\r\n]/g, "");
  const fields = AUTHORED_FIELDS.map((name) => `${name}: ${unfolded(name)}\n`).join("");
  const masked = fields.replace(EIGHT_BIT, "X");
  return masked === fields ? undefined : headerHash(new Header(Buffer.from(masked, "latin1")));
}

/** A content hash that ignores that masking, and the `>` that a spool file puts before `From `. */
export function hashIgnoringRewrites(message: Buffer): string {
  const { bodyOffset } = new Header(message);
  const header = message.toString("latin1", 0, bodyOffset).replace(EIGHT_BIT, "X");
  const body = message.toString("latin1", bodyOffset).replace(/^>+From /gm, "From ");
  return contentHash(Buffer.from(header + body, "latin1"));
}
