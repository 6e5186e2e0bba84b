// Editing MIME that is serialized already. Strings hold one character for each byte, and lines end in LF.

import { fieldName, setField, splitFields } from "../../header/field-list.ts";
import { escapeRegExp } from "../../text/patterns.ts";
import { contentOf } from "../content.ts";
import { describePart } from "../parse/describe.ts";
import type { Part } from "../part.ts";
import { Region } from "../region.ts";
import { structuredField } from "./encode-fields.ts";
import { type Entity, newBoundary, serialize } from "./entity.ts";
import { encodeBody, type TransferEncoding } from "./transfer-encoding.ts";

/** A multipart's body, in the terms of RFC 2046. */
interface MultipartBody {
  boundary: string;
  /** With the line break before the first delimiter. */
  preamble: string;
  parts: RawEntity[];
  /** With the line breaks around it. Empty if it is missing. */
  closeDelimiter: string;
  epilogue: string;
}

/** A message or a part. Whatever is not changed is written back exactly. */
export class RawEntity {
  /** Each with its folds and its line break. */
  fields: string[];
  body: string;
  /** The blank line after the header, if there is one. */
  private separator: string;

  constructor(
    private readonly source: string,
    readonly defaultType: string = "text/plain",
  ) {
    const end = /(?<=^|\n)\n/.exec(source)?.index ?? source.length;
    this.fields = splitFields(source.slice(0, end));
    this.separator = source.slice(end, end + 1);
    this.body = source.slice(end + 1);
  }

  static of(entity: Entity): RawEntity {
    return new RawEntity(serialize(entity).toString("latin1"));
  }

  toString(): string {
    return this.fields.join("") + this.separator + this.body;
  }

  bytes(): Buffer {
    return Buffer.from(this.toString(), "latin1");
  }

  /** Parses the header as it is now. */
  describe(): Part {
    const header = Buffer.from(this.fields.join(""), "latin1");
    const part = describePart(Region.holding("part", header), this.defaultType);
    return { ...part, body: Region.holding("part", Buffer.from(this.body, "latin1")) };
  }

  /** The body without its transfer encoding. */
  content(): Buffer {
    return contentOf(this.describe());
  }

  setField(field: string): void {
    const terminated = this.fields.map((old) => old.replace(/(?<!\n)$/, "\n"));
    this.fields = setField(terminated, `${Buffer.from(field).toString("latin1")}\n`);
    this.separator = "\n";
  }

  /** Sets the type and these parameters, and keeps the other parameters. */
  setType(type: string, parameters: Record<string, string> = {}): void {
    const kept = Object.fromEntries(this.describe().contentType.parameters);
    this.setField(structuredField("Content-Type", type, { ...kept, ...parameters }));
  }

  setContent(content: Buffer, encoding: TransferEncoding): void {
    this.setField(`Content-Transfer-Encoding: ${encoding}`);
    this.body = encodeBody(content, encoding).toString("latin1");
  }

  /** Undefined if no line of the body has the declared boundary. */
  splitMultipart(): MultipartBody | undefined {
    const { type, contentType } = this.describe();
    const boundary = contentType.parameters.get("boundary") ?? "";
    const delimiter = `(?:^|\\n)--${escapeRegExp(boundary)}`;
    const close = new RegExp(`${delimiter}--[ \\t]*(?:\\n|$)`).exec(this.body);
    const [before = "", ...parts] = this.body
      .slice(0, close?.index)
      .split(new RegExp(`${delimiter}[ \\t]*\\n`));
    if (parts.length === 0) return undefined;
    const defaultType = type === "multipart/digest" ? "message/rfc822" : undefined;
    return {
      boundary,
      preamble: before || this.body.startsWith("\n") ? `${before}\n` : "",
      parts: parts.map((part) => new RawEntity(part, defaultType)),
      closeDelimiter: close?.[0] ?? "",
      epilogue: close ? this.body.slice(close.index + close[0].length) : "",
    };
  }

  /** Takes a new boundary if a changed part has a line that starts with the old one. */
  joinMultipart({ boundary, preamble, parts, closeDelimiter, epilogue }: MultipartBody): void {
    const texts = parts.map(String);
    const collides = texts.some(
      (text, index) => text !== parts[index]?.source && text.includes(`\n--${boundary}`),
    );
    const used = collides ? newBoundary() : boundary;
    if (collides) this.setType(this.describe().type, { boundary: used });
    const delimited = texts.map((text) => `--${used}\n${text}`).join("\n");
    this.body = preamble + delimited + closeDelimiter.replace(`--${boundary}`, `--${used}`) + epilogue;
  }

  /** Becomes a multipart. `arrange` gets the former Content- fields and body as a part, and returns all the parts. */
  convertToMultipart(subtype: string, arrange: (content: RawEntity) => RawEntity[]): void {
    const isContentField = (field: string): boolean => /^content-/i.test(fieldName(field));
    const contentHeader = this.fields.filter(isContentField).join("");
    const parts = arrange(new RawEntity(`${contentHeader}\n${this.body}`, this.defaultType));
    const boundary = newBoundary();
    this.fields = this.fields.filter((field) => !isContentField(field));
    this.setType(`multipart/${subtype}`, { boundary });
    this.joinMultipart({
      boundary,
      preamble: "",
      parts,
      closeDelimiter: `\n--${boundary}--\n`,
      epilogue: "",
    });
  }
}
