// The body of a composition file: text, with mhbuild's directives between its lines.

import { UserError } from "../../base/errors.ts";
import { decodeText } from "../../text/charset.ts";
import { mayBeDirective } from "../draft/guard.ts";
import { parseDirective } from "./directive.ts";
import type { Content, MultipartContent, TextContent } from "./syntax-tree.ts";

/** Mail programs refuse to read a message that nests deeper. */
const MAX_NESTING = 32;
const TOGGLE_DIRECTIVE = /^#(on|off|pop)\s*$/;
const DESCRIPTION = /^content-description:(.*)/is;

interface Composition {
  path: string;
  body: Buffer;
  /** The number of the body's first line in the file. */
  firstLine: number;
}

/** Lines are kept as Latin-1, one character a byte, since each text may name a charset of its own. */
function decodeLine(line: string): string {
  return decodeText(Buffer.from(line, "latin1"));
}

function plainText(location: string): TextContent {
  return { kind: "text", location, type: { value: "text/plain", parameters: {} }, lines: Buffer.alloc(0) };
}

class CompositionParser {
  private readonly lines: string[];
  private index = 0;
  /** The stack of #on and #off states, which #pop pops. */
  private readonly toggles: boolean[] = [];
  private readonly topLevel: Content[] = [];
  private readonly openMultiparts: MultipartContent[] = [];
  private text: { content: TextContent; lines: string[]; hasDirective: boolean } | undefined;

  constructor(
    private readonly source: Composition,
    private readonly warn: (message: string) => void,
  ) {
    this.lines = source.body.toString("latin1").match(/[^\n]*\n|[^\n]+/g) ?? [];
  }

  parse(): Content[] {
    for (; this.index < this.lines.length; this.index++) {
      const line = this.lines[this.index] ?? "";
      const directivesEnabled = this.toggles.at(-1) ?? true;
      const toggle = TOGGLE_DIRECTIVE.exec(line)?.[1];
      if (toggle) this.toggleDirectives(toggle);
      else if (!directivesEnabled || !mayBeDirective(line)) this.addLine(line);
      else if (line.startsWith("##")) this.addLine(line.slice(1));
      else this.readDirective();
    }
    this.endText();
    while (this.openMultiparts.length > 0) {
      this.warn(`${this.openMultiparts.at(-1)?.location}: "#begin" has no "#end"`);
      this.endMultipart();
    }
    return this.topLevel;
  }

  private get location(): string {
    return `${this.source.path}:${this.source.firstLine + this.index}`;
  }

  private add(content: Content): void {
    (this.openMultiparts.at(-1)?.contents ?? this.topLevel).push(content);
  }

  private toggleDirectives(word: string): void {
    if (word !== "pop") this.toggles.push(word === "on");
    else if (this.toggles.pop() === undefined)
      this.warn(`${this.location}: "#pop" follows no "#on" or "#off"`);
  }

  private addLine(line: string): void {
    const description = this.text ? undefined : DESCRIPTION.exec(line)?.[1];
    this.text ??= { content: plainText(this.location), lines: [], hasDirective: false };
    if (description !== undefined && this.lines[this.index + 1] === "\n") {
      this.text.content.description = decodeLine(description).trim();
      this.index++;
    } else {
      this.text.lines.push(line);
    }
  }

  /** Blank lines between directives do not make a part. */
  private endText(): void {
    if (!this.text) return;
    const { content, lines, hasDirective } = this.text;
    if (hasDirective || lines.some((line) => line !== "\n")) {
      this.add({ ...content, lines: Buffer.from(lines.join(""), "latin1") });
    }
    this.text = undefined;
  }

  private endMultipart(): void {
    const ended = this.openMultiparts.pop();
    if (!ended) this.warn(`${this.location}: "#end" follows no "#begin"`);
    else if (ended.contents.length === 0)
      throw new UserError(`${ended.location}: empty "#begin ... #end" sequence`);
  }

  /** What follows the `#`, with the lines that a backslash joins to it. */
  private directiveText(): string {
    const pieces: string[] = [];
    for (; this.lines[this.index]?.endsWith("\\\n"); this.index++) {
      pieces.push(this.lines[this.index]?.slice(0, -2) ?? "");
    }
    return decodeLine(pieces.join("") + (this.lines[this.index] ?? ""))
      .slice(1)
      .trim();
  }

  private readDirective(): void {
    this.endText();
    const { location } = this;
    const text = this.directiveText();
    if (text.toLowerCase() === "end") this.endMultipart();
    else if (text !== "") this.startContent(parseDirective(text, location));
  }

  private startContent(content: Content): void {
    if (content.kind === "text") this.text = { content, lines: [], hasDirective: true };
    else this.add(content);
    if (content.kind === "multipart" && this.openMultiparts.push(content) > MAX_NESTING) {
      throw new UserError(`${content.location}: "#begin" nests ${MAX_NESTING} deep at most`);
    }
  }
}

export function parseComposition(source: Composition, warn: (message: string) => void): Content[] {
  return new CompositionParser(source, warn).parse();
}

/** The whole body as one text. No line is a directive, not even `#on`. */
export function asPlainText({ path, body, firstLine }: Composition): Content[] {
  return /[^\n]/.test(body.toString("latin1")) ? [{ ...plainText(`${path}:${firstLine}`), lines: body }] : [];
}
