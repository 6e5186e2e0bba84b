import { type Address, blankAddress, HostType } from "./address.ts";
import { AddressLexer, type Token } from "./address-lexer.ts";

const NOT_ASCII = /[^\x00-\x7f]/;

/** Each step that can fail returns nmh's diagnostic, or undefined for success. */
type Diagnostic = string | undefined;

function withoutSeparator(entry: string): string {
  return entry.endsWith(",") || entry.endsWith(";") ? entry.slice(0, -1) : entry;
}

/** Reads the entries of a list one by one, by nmh's grammar. */
export class AddressGrammar {
  private readonly lexer: AddressLexer;
  /** Whether the list has 8-bit characters, which only its names and comments may hold. */
  private readonly mayRefuse: boolean;
  private address = blankAddress();
  private start = 0;
  private openGroups = 0;

  constructor(source: string, allowsUtf8: boolean) {
    this.mayRefuse = !allowsUtf8 && NOT_ASCII.test(source);
    this.lexer = new AddressLexer(source);
  }

  next(): Address | undefined {
    const { lexer } = this;
    this.address = blankAddress();
    lexer.note = "";
    const grammarFailure = this.entry();
    const failure = this.refuseEightBit() ?? grammarFailure;
    if (failure === undefined && !this.address.mailbox && !this.address.group) return undefined;

    if (failure !== undefined) {
      while (lexer.token !== "," && lexer.token !== "end") lexer.next();
    } else if (lexer.token !== "," && lexer.token !== "end") {
      this.passComments();
    }
    const text = withoutSeparator(lexer.source.slice(this.start, lexer.position).trimStart());
    return failure === undefined ? this.finish(text) : { ...blankAddress(), text, error: failure };
  }

  private finish(text: string): Address {
    const { address } = this;
    address.text = text;
    address.note = this.lexer.note;
    const bang = address.host ? -1 : address.mailbox.indexOf("!");
    if (bang >= 0) {
      address.host = address.mailbox.slice(0, bang);
      address.mailbox = address.mailbox.slice(bang + 1);
      address.type = HostType.uucp;
    } else if (address.host) {
      address.type = HostType.network;
    } else if (!address.mailbox) {
      address.type = HostType.unknown;
    }
    return address;
  }

  private refuseEightBit(): Diagnostic {
    const { mailbox, host, route, group } = this.address;
    const refused = this.mayRefuse && NOT_ASCII.test(mailbox + host + route + group);
    return refused ? "Address contains 8-bit characters" : undefined;
  }

  private passComments(): void {
    const { position } = this.lexer;
    this.lexer.next();
    this.lexer.position = position;
  }

  private skipCommas(): Token {
    while (this.lexer.next() === ",");
    return this.lexer.token;
  }

  private found(problem: string): string {
    return `${problem} (${this.lexer.text})`;
  }

  private closeGroup(): Diagnostic {
    return this.openGroups-- > 0 ? undefined : "extraneous semi-colon";
  }

  private entry(): Diagnostic {
    const { lexer } = this;
    for (;;) {
      this.start = lexer.position;
      switch (lexer.next()) {
        case "word":
          return this.afterFirstWord(lexer.text);
        case "<":
          return this.bracketed();
        case "@":
          lexer.position = this.start;
          return this.routeAndMailbox();
        case "end":
          return undefined;
        case ";":
        case ",": {
          const failure = lexer.token === ";" ? this.closeGroup() : undefined;
          if (failure) return failure;
          lexer.note = "";
          break;
        }
        default:
          return this.found("illegal address construct");
      }
    }
  }

  private afterFirstWord(word: string): Diagnostic {
    const { lexer, address } = this;
    switch (lexer.next()) {
      case "word":
        return this.phrase(`${word} ${lexer.text}`);
      case "<":
        address.name = word;
        return this.bracketed();
      case ":":
        return this.group(word);
      case ".":
        address.mailbox = `${word}.`;
        return this.routeAndMailbox() ?? this.endOfEntry();
      case "@":
        address.mailbox = word;
        address.inGroup = this.openGroups > 0;
        return this.domain() ?? this.endOfEntry();
      case ";":
      case ",":
      case "end":
        address.mailbox = word;
        address.inGroup = this.openGroups > 0;
        return this.endOfEntry();
      default:
        return this.found("missing mailbox");
    }
  }

  private phrase(firstWords: string): Diagnostic {
    const { lexer } = this;
    let name = firstWords;
    for (lexer.next(); lexer.token === "word" || lexer.token === "."; lexer.next()) {
      name += lexer.token === "." ? "." : ` ${lexer.text}`;
    }
    if (lexer.token === ":") return this.group(name);
    if (lexer.token !== "<") return `no mailbox in address, only a phrase (${name}${lexer.text})`;
    this.address.name = name;
    return this.bracketed();
  }

  private group(name: string): Diagnostic {
    const { lexer } = this;
    if (this.openGroups++ > 0 || this.address.group) return `nested groups not allowed (${name})`;
    this.address.group = `${name}: `;
    const { position } = lexer;
    const token = this.skipCommas();
    if (token === ";" || token === "end") {
      this.openGroups--;
      return undefined;
    }
    lexer.position = position;
    return this.entry();
  }

  private bracketed(): Diagnostic {
    return (
      this.routeAndMailbox() ?? (this.lexer.token === ">" ? undefined : this.found("missing right-bracket"))
    );
  }

  private routeAndMailbox(): Diagnostic {
    const { lexer } = this;
    const { position } = lexer;
    const hasRoute = lexer.next() === "@";
    if (!hasRoute) lexer.position = position;
    const failure = (hasRoute ? this.route() : undefined) ?? this.localPart();
    if (failure) return failure;
    if (lexer.token === "@") return this.domain();
    return [";", ",", ">", "end"].includes(lexer.token)
      ? undefined
      : this.found("no at-sign after local-part");
  }

  private route(): Diagnostic {
    const { lexer, address } = this;
    address.route = "@";
    for (;;) {
      const failure = this.subDomain();
      if (failure) return failure;
      address.route += lexer.text;
      const token = lexer.next();
      address.route += lexer.text;
      if (token === ":") return undefined;
      if (token === ",") {
        if (this.skipCommas() === "@") address.route += "@";
      } else if (token !== "@" && token !== ".") {
        return this.found("no colon found to terminate route");
      }
    }
  }

  private localPart(): Diagnostic {
    const { lexer, address } = this;
    address.inGroup = this.openGroups > 0;
    for (;;) {
      if (lexer.next() !== "word") return this.found("no mailbox in local-part");
      address.mailbox += lexer.text;
      if (lexer.next() !== ".") return undefined;
      address.mailbox += ".";
    }
  }

  private domain(): Diagnostic {
    const { lexer, address } = this;
    for (;;) {
      const failure = this.subDomain();
      if (failure) return failure;
      address.host += lexer.text;
      const token = lexer.next();
      if (token === ".") {
        address.host += ".";
      } else if (token === "@") {
        // a@b@c is the old way to write a%b@c.
        address.mailbox += `%${address.host}`;
        address.host = "";
      } else {
        return undefined;
      }
    }
  }

  private subDomain(): Diagnostic {
    const token = this.lexer.next();
    const isAtom = token === "word" && !this.lexer.text.startsWith('"');
    return isAtom || token === "literal" ? undefined : this.found("no sub-domain in domain-part of address");
  }

  private endOfEntry(): Diagnostic {
    const { token } = this.lexer;
    if (token === ";") return this.closeGroup();
    return token === "," || token === "end" ? undefined : this.found("junk after local@domain");
  }
}
