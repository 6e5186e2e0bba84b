// Address lists as received mail really has them. Formats do not use this, since they must agree with nmh.
import { type Address, blankAddress, properAddress } from "./address.ts";
import { addressBeforeName, parseAddresses } from "./address-parser.ts";
import { decodeEncodedWords } from "./encoded-words.ts";
import { asPhrase } from "./phrase.ts";

const Q_WORD = /(=\?[^?\s]{1,100}\?q\?)([^?\s]{0,1000})(?=\?=)/gi;
const SPECIAL = /[()<>@,;:\\"[\]]/g;
/** An entry runs to a comma or a semicolon outside quotes, comments and brackets. One left open is plain text. */
const ENTRY = /(?:"(?:[^"\\]|\\.){0,1000}"|\([^()]*\)|<[^<>,]*>|[^,;])+/g;
const GROUP_NAME = /^(?:"[^"]*"|[^"<>@():]*):(?!\/)/;
/** Such as `<Undisclosed:;>`, `<>`, or the `@host` that a relay has put after an empty group. */
const NAMES_NOBODY = /^<[^<>@]*:\s*;[^<>]*>$|^<\s*>$|^@[^:]*$/;
const BRACKETED = /<([^<>]{1,300}@[^<>@]{1,300})>/g;
const UNBRACKETED = /(?<![^\s<>()":])([^\s<>()":@]+@[^\s<>()":]+)/g;
const HOST = /^(?:[\p{L}\p{N}\p{M}_.-]+|\[.*\])$/u;
const MAX_NAME_LENGTH = 1000;
const LOGIN_NAME = /^[a-z_][a-z0-9_.-]*$/;

interface RepairOptions {
  /** Set for a field such as From, where an address that stands before a name is a part of that name. */
  namesAuthor?: boolean;
}

function parse(list: string): Address[] {
  return parseAddresses(list, { international: true });
}

/** Whether mail can be sent to it as it stands. */
export function isDeliverable({ error, mailbox, host }: Address): boolean {
  return !error && mailbox !== "" && HOST.test(host);
}

/** The parser takes `a@x; Bo <b@x>` for one address, whose name lacks its quotes. */
function isWellFormed(address: Address): boolean {
  const { error, mailbox, name, text } = address;
  if (name.includes(";") && !text.includes('"')) return false;
  return isDeliverable(address) || (!error && !mailbox);
}

/** RFC 2047 forbids specials in a name's encoded word, but some mailers leave them bare. */
function withSpecialsEncoded(list: string): string {
  const encode = (special: string): string => `=${special.charCodeAt(0).toString(16).toUpperCase()}`;
  return list.replace(Q_WORD, (_, start: string, text: string) => start + text.replace(SPECIAL, encode));
}

/** Quotes the name, and a local part such as `hana..k`. Undefined if that makes no address of it. */
function rebuilt(writtenName: string, writtenAddress: string): Address | undefined {
  const spec = writtenAddress.replace(/^[\s']*(?:mailto:|smtp:)?/i, "").replace(/[\s'.]{1,20}$/, "");
  const at = spec.lastIndexOf("@");
  const quoted = `"${spec.slice(0, at).trim().replace(/["\\]/g, "")}"${spec.slice(at)}`;
  const [address] = [spec, quoted]
    .map((text) => parse(`<${text}>`))
    .flatMap((entries) => (entries.length === 1 ? entries.filter(isDeliverable) : []));
  const name = asPhrase(writtenName.replace(/["<>\\]/g, "").trim());
  return address && { ...address, name };
}

/** Each address that `pattern` finds, with the text before it as its name. */
function salvaged(entry: string, pattern: RegExp, { namesAuthor }: RepairOptions): Address[] {
  const pieces = entry.split(pattern);
  const found: Address[] = [];
  const add = (name: string, text: string): void => {
    found.push(rebuilt(name, text) ?? { ...blankAddress(), text, error: "not a valid address" });
  };
  for (let index = 1; index < pieces.length; index += 2) {
    const text = pieces[index] ?? "";
    let name = pieces[index - 1] ?? "";
    while (!namesAuthor) {
      const neighbour = addressBeforeName(name, text);
      if (!neighbour) break;
      add("", neighbour);
      name = name.trimStart().slice(neighbour.length);
    }
    add(name.replace(/mailto:|[()[\]]/gi, ""), text);
  }
  return found;
}

function repairedEntry(entry: string, options: RepairOptions): Address[] {
  const parsed = parse(entry);
  if (parsed.every(isDeliverable)) return parsed;
  // Some mailers encode the address along with the name.
  const text = entry.includes("@") ? entry : decodeEncodedWords(entry).replace(/\p{Cc}/gu, " ");
  const bracketed = salvaged(text, BRACKETED, options);
  const rest = bracketed.length > 0 ? text.slice(text.lastIndexOf(">") + 1).replace(/\([^()]*\)/g, "") : text;
  const found = [...bracketed, ...salvaged(rest, UNBRACKETED, options)];
  return found.length > 0 ? found : parsed;
}

/** Whether `fragment` is the "Berg" of `Berg, Ada <ada@example.org>`, and not a local user. */
function startsNameOf(fragment: string, next: string): boolean {
  if (/[@<]/.test(fragment) || !/^[^@<]*<.*@/.test(next)) return false;
  return !LOGIN_NAME.test(fragment) || /^[a-z]/.test(next);
}

function entriesOf(list: string): string[] {
  const written = (list.replace(/\s+/g, " ").match(ENTRY) ?? [])
    .map((entry) => entry.trim().replace(GROUP_NAME, "").trim())
    .filter((entry) => entry !== "" && !NAMES_NOBODY.test(entry));
  const joined: string[] = [];
  for (const entry of written.toReversed()) {
    const next = joined.at(-1) ?? "";
    if (next.length < MAX_NAME_LENGTH && startsNameOf(entry, next))
      joined[joined.length - 1] = withNameStart(entry, next);
    else joined.push(entry);
  }
  return joined.reverse();
}

function withNameStart(fragment: string, entry: string): string {
  const bracket = entry.indexOf("<");
  const words = [fragment, entry.slice(0, bracket)].map((text) => text.replace(/["\\]/g, "").trim());
  return `${asPhrase(words.filter(Boolean).join(", "))} ${entry.slice(bracket)}`;
}

/**
 * The entries of a faulty list as its sender meant them, without groups. One that is beyond repair has an
 * `error`. Undefined if the list needs no repair.
 */
export function repairAddresses(list: string, options: RepairOptions = {}): Address[] | undefined {
  const encoded = withSpecialsEncoded(list);
  const parsed = parse(encoded);
  if (parsed.every(isWellFormed)) return encoded === list ? undefined : parsed.filter(isDeliverable);
  const repaired = entriesOf(encoded).flatMap((entry) => repairedEntry(entry, options));
  const written = (addresses: Address[]): string =>
    addresses.map((one) => one.error ?? properAddress(one)).join();
  return written(repaired) === written(parsed) && !parsed.some(({ error }) => error) ? undefined : repaired;
}

/** The entries of an address field of received mail. */
export function parseReceivedAddresses(list: string, options?: RepairOptions): Address[] {
  return repairAddresses(list, options) ?? parse(list);
}

/** What looks like an address in the display name, as in `boss@corp.example <someone@else.example>`. */
export function addressesInName({ name }: Address): string[] {
  const words = decodeEncodedWords(name.slice(0, MAX_NAME_LENGTH)).replace(/[,;[\]\\]/g, " ");
  return (words.match(UNBRACKETED) ?? [])
    .map((word) => word.replace(/^'+|['.]+$/g, ""))
    .filter((word) => /@(.+\.|localhost$)/.test(word));
}
