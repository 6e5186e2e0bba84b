import { FormatError } from "./error.ts";

const ESCAPES: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", "\n": "" };
const BACKSLASHED = /\\(.)/gs;

/** Where a format was written: the whole text of its file, and its own place in that text. */
export interface SourcePosition {
  fileName: string;
  text: string;
  start: number;
}

/** Reads a format's text. Backslashes are resolved first, so `\)` still ends a function, as in nmh. */
export class Scanner {
  readonly text: string;
  position = 0;

  constructor(
    readonly source: string,
    private readonly origin: SourcePosition,
  ) {
    this.text = source.replace(BACKSLASHED, (_, letter: string) => ESCAPES[letter] ?? letter);
  }

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  sees(expected: string): boolean {
    return this.text.startsWith(expected, this.position);
  }

  /** Steps over `expected` if it comes next. */
  accept(expected: string): boolean {
    const found = this.sees(expected);
    if (found) this.position += expected.length;
    return found;
  }

  expect(expected: string, purpose: string): void {
    if (!this.accept(expected)) throw this.error(`expected "${expected}" ${purpose}`);
  }

  /** Takes what the sticky `pattern` matches next, which may be nothing. */
  take(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    const taken = pattern.exec(this.text)?.[0] ?? "";
    this.position += taken.length;
    return taken;
  }

  error(cause: string, position: number = this.position): FormatError {
    let offset = position;
    for (const { index, 1: letter } of this.source.matchAll(BACKSLASHED)) {
      const isContinuation = letter === "\n";
      if (index > offset || (index === offset && !isContinuation)) break;
      offset += isContinuation ? 2 : 1;
    }
    const { fileName, text, start } = this.origin;
    return new FormatError(fileName, text, start + offset, cause);
  }
}
