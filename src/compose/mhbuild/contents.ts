// What the body of an mhbuild composition file describes: a tree of contents, none of them read yet.
import type { TransferEncoding } from "../../mime/write/transfer-encoding.ts";

/** A type or a disposition, such as `text/plain; charset=utf-8 (comment)`. */
export interface ParameterizedValue {
  value: string;
  parameters: Record<string, string>;
  comment?: string;
}

/** What a directive may say about any content. */
export interface ContentAttributes {
  /** Empty for no Content-ID; undefined for one of our making. */
  id?: string;
  description?: string;
  disposition?: ParameterizedValue;
  encoding?: TransferEncoding;
}

interface ContentBase extends ContentAttributes {
  /** Where it starts in the draft, as `path:line`. */
  location: string;
}

/** Lines of the draft itself, still in the draft's charset. */
export interface TextContent extends ContentBase {
  kind: "text";
  type: ParameterizedValue;
  lines: Buffer;
}

/** `source` is a file's name, or `|command`, or empty for the profile's `mhbuild-compose-` entry. */
export interface FileContent extends ContentBase {
  kind: "enclosure";
  type: ParameterizedValue;
  source: string;
}

/** A content that the recipient is told where to fetch. */
export interface ExternalContent extends ContentBase {
  kind: "external";
  type: ParameterizedValue;
  access: Record<string, string>;
}

/** `words` are a folder and messages, as forw takes them. */
export interface ForwardContent extends ContentBase {
  kind: "forward";
  args: string[];
}

export interface MultipartContent extends ContentBase {
  kind: "multipart";
  subtype: string;
  contents: Content[];
}

export type Content = TextContent | FileContent | ExternalContent | ForwardContent | MultipartContent;
