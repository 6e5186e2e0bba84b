// What the body of an mhbuild composition file describes: a tree of contents, none of them read yet.
import type { TransferEncoding } from "../../mime/write/transfer-encoding.ts";

/** A type or a disposition, such as `text/plain; charset=utf-8 (comment)`. */
export interface Typed {
  value: string;
  parameters: Record<string, string>;
  comment?: string;
}

/** What a directive may say about any content. */
export interface Labels {
  /** Empty for no Content-ID; undefined for one of our making. */
  id?: string;
  description?: string;
  disposition?: Typed;
  encoding?: TransferEncoding;
}

interface Described extends Labels {
  /** Where it starts in the draft, as `path:line`. */
  place: string;
}

/** Lines of the draft itself, still in the draft's charset. */
export interface WrittenText extends Described {
  kind: "text";
  type: Typed;
  lines: Buffer;
}

/** `source` is a file's name, or `|command`, or empty for the profile's `mhbuild-compose-` entry. */
export interface Enclosure extends Described {
  kind: "enclosure";
  type: Typed;
  source: string;
}

/** A content that the recipient is told where to fetch. */
export interface External extends Described {
  kind: "external";
  type: Typed;
  access: Record<string, string>;
}

/** `words` are a folder and messages, as forw takes them. */
export interface Forward extends Described {
  kind: "forward";
  words: string[];
}

export interface Multipart extends Described {
  kind: "multipart";
  subtype: string;
  contents: Content[];
}

export type Content = WrittenText | Enclosure | External | Forward | Multipart;
