/** An atom or a quoted string is a word; a literal is a domain in brackets. */
export type Token = "word" | "literal" | "@" | "." | "," | ";" | ":" | "<" | ">" | "invalid" | "end";

const ATOM = /[^\x00-\x20\x7f()<>@,;:\\".[\]]+/y;
const PUNCTUATION: Readonly<Record<string, Token>> = {
  "@": "@",
  ".": ".",
  ",": ",",
  ";": ";",
  ":": ":",
  "<": "<",
  ">": ">",
};

function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d);
}

/** Splits an address list into RFC 822's tokens, and collects the comments between them. */
export class AddressLexer {
  position = 0;
  /** The last token read, with its text and its place. */
  token: Token = "end";
  text = "";
  start = 0;
  /** The comments passed since this was last emptied. */
  note = "";
  private readonly lastBracket: number;

  constructor(readonly source: string) {
    this.lastBracket = source.lastIndexOf("<");
  }

  next(): Token {
    this.token = this.scan();
    this.text = this.source.slice(this.start, this.position);
    return this.token;
  }

  private scan(): Token {
    if (!this.skipSpaceAndComments()) return "invalid";
    const first = this.source[this.position];
    if (first === undefined) return "end";
    if (first === '"') return this.skipEnclosed('"') ? "word" : "invalid";
    if (first === "[") return this.skipEnclosed("]") ? "literal" : "invalid";

    ATOM.lastIndex = this.position;
    if (!ATOM.test(this.source)) {
      this.position++;
      return PUNCTUATION[first] ?? "invalid";
    }
    this.position = ATOM.lastIndex;
    return this.isSpelledAt() ? "@" : "word";
  }

  /** RFC 733 wrote "user at host". Before an address in brackets, it is only a word of a name. */
  private isSpelledAt(): boolean {
    const { start, position, source } = this;
    if (position - start !== 2 || position < this.lastBracket) return false;
    return source.slice(start - 1, position + 1).toLowerCase() === " at ";
  }

  /** False if a comment never ends. */
  private skipSpaceAndComments(): boolean {
    for (;;) {
      while (isSpace(this.source.charCodeAt(this.position))) this.position++;
      this.start = this.position;
      if (this.source[this.position] !== "(") return true;
      if (!this.skipEnclosed(")")) return false;
      this.note += (this.note ? " " : "") + this.source.slice(this.start, this.position);
    }
  }

  /** Moves past a quoted string, a literal or a comment. False if it never ends. */
  private skipEnclosed(closer: string): boolean {
    let depth = 1;
    for (let index = this.position + 1; index < this.source.length; index++) {
      const character = this.source[index];
      if (character === "\\") index++;
      else if (character === "(" && closer === ")") depth++;
      else if (character === closer && --depth === 0) {
        this.position = index + 1;
        return true;
      }
    }
    this.position = this.source.length;
    return false;
  }
}
