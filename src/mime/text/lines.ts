import type { Verdict } from "../../pgp/signatures.ts";
import type { Part } from "../part.ts";

export type LineRole =
  | "text"
  | "heading"
  | "quote"
  | "signature"
  | "patch-file"
  | "patch-hunk"
  | "patch-added"
  | "patch-removed"
  /** A header field of an enclosed message. */
  | "header"
  /** Stands for a part, such as "[2] budget.pdf  application/pdf  84K". */
  | "attachment"
  /** Added by tmh, such as "[This message is encrypted.]". */
  | "notice";

/** An <img> whose picture is in the message. */
export interface EmbeddedImage {
  /** A cid: or data: URL. */
  readonly url: string;
  /** In pixels, if the HTML says. */
  readonly width: number | undefined;
  readonly height: number | undefined;
}

/** One logical line of a message: unwrapped, and safe for a terminal. It may hold tabs. */
export interface BodyLine {
  /** A quoted line keeps its `>` prefix. */
  readonly text: string;
  readonly role: LineRole;
  /** How many times it is quoted; 0 unless the role is "quote". */
  readonly depth: number;
  /** The verdict on the signature that covers it. Set only in a partly signed message. */
  readonly verdictKind?: Verdict["kind"];
  /** The part that a line with the role "attachment" stands for. */
  readonly part?: Part;
  /** The pictures that follow it in HTML. */
  readonly images?: readonly EmbeddedImage[];
  /** On the first line of some HTML, the pictures that come before any text. */
  readonly imagesBefore?: readonly EmbeddedImage[];
}

export const BLANK_LINE: BodyLine = { text: "", role: "text", depth: 0 };

/** A longer line is cut in pieces, so that no step of reading or drawing it takes long. */
export const MAX_LINE_CHARACTERS = 64 * 1024;

export function quotePrefix(depth: number): string {
  return depth > 0 ? `${">".repeat(depth)} ` : "";
}

export function* cutLongLine(text: string): Generator<string> {
  let start = 0;
  while (text.length - start > MAX_LINE_CHARACTERS) {
    const piece = text.slice(start, start + MAX_LINE_CHARACTERS);
    const afterSpace = piece.lastIndexOf(" ") + 1;
    const length = afterSpace || piece.length - (/[\ud800-\udbff]/.test(piece.slice(-1)) ? 1 : 0);
    yield piece.slice(0, length);
    start += length;
  }
  yield text.slice(start);
}
