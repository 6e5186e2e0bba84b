import { contentOf } from "../../mime/content.ts";
import { describePart } from "../../mime/parse/describe.ts";
import type { Part } from "../../mime/part.ts";
import { Region } from "../../mime/region.ts";
import { structuredField } from "../../mime/write/encode-fields.ts";
import { type Entity, serialize } from "../../mime/write/entity.ts";
import type { TransferEncoding } from "../../mime/write/transfer-encoding.ts";
import { encodeBody } from "../../mime/write/transfer-encoding.ts";
import { escapeRegExp } from "../../text/patterns.ts";

/** A message or a part, one character to a byte, so that all that is not changed is written back exactly. */
export class RawEntity {
  /** Each with its folds and its line break. */
  fields: string[];
  body: string;
  private gap: string;

  constructor(
    text: string,
    private readonly defaultType: string = "text/plain",
  ) {
    const end = /(?<=^|\n)\n/.exec(text)?.index ?? text.length;
    this.fields = text.slice(0, end).match(/[^\n]+(\n[ \t][^\n]*)*\n?/g) ?? [];
    this.gap = text.slice(end, end + 1);
    this.body = text.slice(end + 1);
  }

  static of(entity: Entity): RawEntity {
    return new RawEntity(serialize(entity).toString("latin1"));
  }

  toString(): string {
    return this.fields.join("") + this.gap + this.body;
  }

  bytes(): Buffer {
    return Buffer.from(this.toString(), "latin1");
  }

  /** What its header says of it now. */
  describe(): Part {
    const header = Buffer.from(this.fields.join(""), "latin1");
    const part = describePart(Region.holding("part", header), this.defaultType);
    return { ...part, body: Region.holding("part", Buffer.from(this.body, "latin1")) };
  }

  content(): Buffer {
    return contentOf(this.describe());
  }

  /** Puts `field` in the place of the one of its name, or last. */
  set(field: string): void {
    const name = field.slice(0, field.indexOf(":") + 1).toLowerCase();
    const index = this.fields.findIndex((old) => old.toLowerCase().startsWith(name));
    this.fields = this.fields.map((old) => old.replace(/(?<!\n)$/, "\n"));
    this.fields.splice(
      index < 0 ? this.fields.length : index,
      1,
      `${Buffer.from(field).toString("latin1")}\n`,
    );
    this.gap = "\n";
  }

  /** Changes its type or the type's parameters, and keeps the other parameters. */
  setType(type: string, parameters: Record<string, string> = {}): void {
    const kept = Object.fromEntries(this.describe().contentType.parameters);
    this.set(structuredField("Content-Type", type, { ...kept, ...parameters }));
  }

  setContent(content: Buffer, encoding: TransferEncoding): void {
    this.set(`Content-Transfer-Encoding: ${encoding}`);
    this.body = encodeBody(content, encoding).toString("latin1");
  }

  /** Gives its Content- fields and its body to a new entity, to become a part of this one. */
  takeContent(): RawEntity {
    const isContent = (field: string): boolean => /^content-/i.test(field);
    const inner = new RawEntity(`${this.fields.filter(isContent).join("")}\n${this.body}`, this.defaultType);
    this.fields = this.fields.filter((field) => !isContent(field));
    return inner;
  }
}

/** The body of a multipart. */
export interface Pieces {
  preamble: string;
  parts: RawEntity[];
  /** From the last boundary on. */
  ending: string;
}

/** Undefined if no line of the body has that boundary. */
export function splitBody(body: string, boundary: string, defaultType?: string): Pieces | undefined {
  const line = `(?:^|\\n)--${escapeRegExp(boundary)}`;
  const end = new RegExp(`${line}--[ \\t]*(?=\\n|$)`).exec(body)?.index ?? body.length;
  const [preamble = "", ...parts] = body.slice(0, end).split(new RegExp(`${line}[ \\t]*\\n`));
  if (parts.length === 0) return undefined;
  return { preamble, parts: parts.map((part) => new RawEntity(part, defaultType)), ending: body.slice(end) };
}

export function joinBody({ preamble, parts, ending }: Pieces, boundary: string): string {
  const inside = parts.map((part) => `--${boundary}\n${part}`).join("\n");
  return (preamble ? `${preamble}\n` : "") + inside + ending;
}
