import { type Address, HostType } from "./address.ts";
import { AddressLexer } from "./address-lexer.ts";

const NOT_ASCII = /[^\x00-\x7f]/;

export interface AddressOptions {
  /** Accepts RFC 6532's UTF-8 in the mailbox and the host, which nmh's formats refuse. */
  international?: boolean;
}

function blankAddress(): Address {
  return {
    text: "",
    error: undefined,
    name: "",
    note: "",
    mailbox: "",
    host: "",
    type: HostType.local,
    route: "",
    group: "",
    inGroup: false,
  };
}

/** Each step that can fail returns nmh's diagnostic, or undefined for success. */
type Failure = string | undefined;

class AddressParser {
  private readonly lexer: AddressLexer;
  private address = blankAddress();
  private start = 0;
  private openGroups = 0;

  constructor(
    source: string,
    private readonly options: AddressOptions,
  ) {
    this.lexer = new AddressLexer(source);
  }

  next(): Address | undefined {
    const { lexer } = this;
    this.address = blankAddress();
    lexer.note = "";
    const failure = this.entry();
    if (failure === undefined && !this.address.mailbox && !this.address.group) return undefined;

    if (failure !== undefined) {
      while (lexer.token !== "," && lexer.token !== "end") lexer.next();
    } else if (lexer.token !== "," && lexer.token !== "end") {
      this.passComments();
    }
    const text = lexer.source.slice(this.start, lexer.position).replace(/^\s+|,$/g, "");
    const error = failure ?? this.refuseEightBit();
    return error === undefined ? this.finish(text) : { ...blankAddress(), text, error };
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

  private refuseEightBit(): Failure {
    const { mailbox, host, route } = this.address;
    const refused = !this.options.international && NOT_ASCII.test(mailbox + host + route);
    return refused ? "Address contains 8-bit characters" : undefined;
  }

  private passComments(): void {
    const { position } = this.lexer;
    this.lexer.next();
    this.lexer.position = position;
  }

  private found(problem: string): string {
    return `${problem} (${this.lexer.text})`;
  }

  private closeGroup(): Failure {
    return this.openGroups-- > 0 ? undefined : "extraneous semi-colon";
  }

  private entry(): Failure {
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

  private afterFirstWord(word: string): Failure {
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
        address.inGroup = this.openGroups !== 0;
        return this.domain() ?? this.endOfEntry();
      case ";":
      case ",":
      case "end":
        address.mailbox = word;
        address.inGroup = this.openGroups !== 0;
        return this.endOfEntry();
      default:
        return this.found("missing mailbox");
    }
  }

  private phrase(firstWords: string): Failure {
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

  private group(name: string): Failure {
    const { lexer } = this;
    if (this.openGroups++ > 0) return `nested groups not allowed (${name})`;
    this.address.group = `${name}: `;
    const { position } = lexer;
    const token = lexer.next();
    if (token === ";" || token === "end") return this.closeGroup();
    lexer.position = position;
    return this.entry();
  }

  private bracketed(): Failure {
    return (
      this.routeAndMailbox() ?? (this.lexer.token === ">" ? undefined : this.found("missing right-bracket"))
    );
  }

  private routeAndMailbox(): Failure {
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

  private route(): Failure {
    const { lexer, address } = this;
    address.route = "@";
    for (;;) {
      const domain = lexer.next();
      if (domain !== "word" && domain !== "literal")
        return this.found("no sub-domain in domain-part of address");
      address.route += lexer.text;
      let token = lexer.next();
      address.route += lexer.text;
      if (token === ":") return undefined;
      if (token === ",") {
        while (token === ",") token = lexer.next();
        if (token !== "@") return this.found("no at-sign found for next domain in route");
        address.route += lexer.text;
      } else if (token !== "@" && token !== ".") {
        return this.found("no colon found to terminate route");
      }
    }
  }

  private localPart(): Failure {
    const { lexer, address } = this;
    address.inGroup = this.openGroups !== 0;
    for (;;) {
      if (lexer.next() !== "word") return this.found("no mailbox in local-part");
      address.mailbox += lexer.text;
      if (lexer.next() !== ".") return undefined;
      address.mailbox += ".";
    }
  }

  private domain(): Failure {
    const { lexer, address } = this;
    for (;;) {
      const part = lexer.next();
      const isAtom = part === "word" && !lexer.text.startsWith('"');
      if (!isAtom && part !== "literal") return this.found("no sub-domain in domain-part of address");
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

  private endOfEntry(): Failure {
    const { token } = this.lexer;
    if (token === ";") return this.closeGroup();
    return token === "," || token === "end" ? undefined : this.found("junk after local@domain");
  }
}

/** Every entry of an address list, as nmh reads it. One that is wrong has an `error`, and the rest go on. */
export function parseAddresses(list: string, options: AddressOptions = {}): Address[] {
  const parser = new AddressParser(list, options);
  const addresses: Address[] = [];
  for (let address = parser.next(); address; address = parser.next()) addresses.push(address);
  return addresses;
}

/** What a format's address functions see: the first entry, or else a blank one that holds the whole text. */
export function firstAddress(list: string): Address {
  const address = new AddressParser(list, {}).next();
  if (address && address.error === undefined) return address;
  return { ...blankAddress(), text: list, error: address?.error ?? "no address" };
}
