// The syntax tree of an mhbuild composition file. The files and messages that it names are not yet read.
import type { TransferEncoding } from "../../mime/write/transfer-encoding.ts";

/** A type or a disposition, such as `text/plain; charset=utf-8 (comment)`. */
export interface ParameterizedValue {
  value: string;
  parameters: Record<string, string>;
  comment?: string;
}

/** The optional `<id> [description] {disposition} *encoding` of a directive. */
export interface ContentAttributes {
  /** Empty for no Content-ID; undefined to generate one. */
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

/** A message/external-body reference. */
export interface ExternalContent extends ContentBase {
  kind: "external";
  type: ParameterizedValue;
  access: Record<string, string>;
}

/** `args` are a folder and messages, as forw takes them. */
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
