// One `#` line of a composition file.
import { UserError } from "../../base/errors.ts";
import type { TransferEncoding } from "../../mime/write/transfer-encoding.ts";
import type { Content, ContentAttributes, ParameterizedValue } from "./syntax-tree.ts";

const ENCODINGS = new Map<string, TransferEncoding>([
  ["8bit", "8bit"],
  ["qp", "quoted-printable"],
  ["b64", "base64"],
]);
const TYPE = /([\w.+!#$&^-]+\/[\w.+!#$&^-]+)/y;
const PARAMETER = /([\w.+!#$&^-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;"()<>[\]{}]+))/y;
const COMMENT = /\(((?:[^()\\]|\\.|\([^()]*\))*)\)/y;

class DirectiveReader {
  private position = 0;

  constructor(
    private readonly text: string,
    readonly location: string,
  ) {}

  error(cause: string): UserError {
    return new UserError(`${this.location}: ${cause}`);
  }

  /** Skips white space, and consumes a match of the sticky `pattern`. */
  take(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(this.text.charAt(this.position))) this.position++;
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text);
    if (match) this.position = pattern.lastIndex;
    return match;
  }

  rest(): string {
    return this.take(/.*/sy)?.[0].trim() ?? "";
  }

  expectEnd(): void {
    const rest = this.rest();
    if (rest) throw this.error(`"${rest.slice(0, 40)}" has no meaning here`);
  }

  /** `name=value` pairs with semicolons between them. */
  parameters(): Record<string, string> {
    const parameters = new Map<string, string>();
    do {
      const [, name, quoted, bare = ""] = this.take(PARAMETER) ?? [];
      if (name === undefined) break;
      parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? bare);
    } while (this.take(/;/y));
    return Object.fromEntries(parameters);
  }

  type(): ParameterizedValue {
    const value = this.take(TYPE)?.[0].toLowerCase();
    if (!value)
      throw this.error('expected a type such as text/plain after "#"; write "##" for a "#" that is text');
    const earlyComment = this.take(COMMENT)?.[1];
    const parameters = this.take(/;/y) ? this.parameters() : {};
    return { value, parameters, comment: this.take(COMMENT)?.[1] ?? earlyComment };
  }

  private between(open: string, close: string): string | undefined {
    if (!this.take(new RegExp(`\\${open}`, "y"))) return undefined;
    const end = this.text.indexOf(close, this.position);
    if (end < 0) throw this.error(`"${open}" has no "${close}"`);
    const inside = this.text.slice(this.position, end);
    this.position = end + 1;
    return inside.trim();
  }

  private disposition(text: string): ParameterizedValue {
    const inside = new DirectiveReader(text, this.location);
    const value = inside.take(/[\w-]+(?![\w-]|\s*=)/y)?.[0] ?? "attachment";
    inside.take(/;/y);
    const parameters = inside.parameters();
    inside.expectEnd();
    return { value, parameters };
  }

  attributes(): ContentAttributes {
    const id = this.between("<", ">");
    const description = this.between("[", "]");
    const disposition = this.between("{", "}");
    const encodingName = this.take(/\*(\S*)/y)?.[1];
    const encoding = ENCODINGS.get(encodingName?.toLowerCase() ?? "");
    if (encodingName !== undefined && !encoding) {
      throw this.error(`"*${encodingName}" is no encoding; expected *8bit, *qp or *b64`);
    }
    return {
      id,
      description,
      encoding,
      disposition: disposition ? this.disposition(disposition) : undefined,
    };
  }
}

function discreteType(reader: DirectiveReader): ParameterizedValue {
  const type = reader.type();
  if (type.value.startsWith("multipart/"))
    throw reader.error(`use "#begin ... #end" instead of "#${type.value}"`);
  if (type.value.startsWith("message/")) {
    throw reader.error(`use "#forw [+folder] [msgs]" instead of "#${type.value}"`);
  }
  return type;
}

/** The content that a directive starts. `text` is what follows the `#`. Lines and parts are added later. */
export function parseDirective(text: string, location: string): Content {
  const reader = new DirectiveReader(text, location);
  if (reader.take(/forw(?![\w/])/iy)) {
    return { kind: "forward", location, ...reader.attributes(), args: reader.rest().match(/\S+/g) ?? [] };
  }
  if (reader.take(/begin(?![\w/])/iy)) {
    const attributes = reader.attributes();
    const subtype = reader.take(/[\w.+-]+/y)?.[0].toLowerCase() ?? "mixed";
    reader.expectEnd();
    return { kind: "multipart", location, ...attributes, subtype, contents: [] };
  }
  if (reader.take(/</y)) {
    const declared = { location, type: reader.type(), ...reader.attributes() };
    reader.expectEnd();
    return { kind: "text", ...declared, lines: Buffer.alloc(0) };
  }
  if (reader.take(/@/y)) {
    const external = {
      location,
      type: reader.type(),
      ...reader.attributes(),
      access: reader.parameters(),
    };
    reader.expectEnd();
    if (!external.access["access-type"]) throw reader.error("an external content needs an access-type");
    return { kind: "external", ...external };
  }
  return {
    kind: "enclosure",
    location,
    type: discreteType(reader),
    ...reader.attributes(),
    source: reader.rest(),
  };
}
