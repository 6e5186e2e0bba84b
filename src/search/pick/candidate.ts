import { isAscii } from "node:buffer";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { Header, unfolded } from "../../header/fields.ts";
import { joinHtmlWords } from "../../mime/html/strip.ts";
import { Region } from "../../mime/region.ts";
import { mayHideText, mayReadDifferently, previewOf, searchableText } from "../../mime/summary.ts";
import { peekWhole, readHead, type StoredMessage } from "../../store/message.ts";
import { composed } from "../../text/normal-form.ts";
import type { Expression } from "./expression.ts";
import { matchesLine, type Pattern } from "./pattern.ts";

const ESCAPE = 0x1b;
const PLAIN_TYPE = /^\s*text\/plain/i;
const PLAIN_OR_HTML = /^\s*text\/(plain|html)/i;
/** Parameters by which ASCII letters are not stored side by side: flowed words, UTF-7 and encoded names. */
const CHANGES_ASCII = /delsp|utf-?7|\*/i;
const TRANSFER_ENCODING = /base64|quoted-printable|uue/i;

function readable(fields: string): string {
  return composed(decodeEncodedWords(unfolded(fields)));
}

/** A message being searched. It is read and decoded on demand. */
export class Candidate {
  private knownHeader: Header | undefined;
  private knownBytes: Buffer | undefined;
  private knownHeaderLines: string | undefined;
  private knownBody: string | undefined;
  private knownText: string | undefined;

  constructor(private readonly message: StoredMessage) {}

  get header(): Header {
    this.knownHeader ??= this.knownBytes ? new Header(this.knownBytes) : readHead(this.message).header;
    return this.knownHeader;
  }

  /** The value of each field called `name`, decoded and on one line. */
  values(name: string): string[] {
    return this.header.all(name).map(readable);
  }

  /** The decoded header, a field to a line. */
  get headerLines(): string {
    this.knownHeaderLines ??= readable(this.header.text());
    return this.knownHeaderLines;
  }

  preview(): string {
    return composed(previewOf(Region.of(this.message)));
  }

  /** Whether a line of the header matches, or one of the body, either as it is stored or decoded. */
  contains({ pattern, isOneWord, inMarkup }: Expression & { kind: "anywhere" }): boolean {
    this.knownBytes ??= peekWhole(this.message);
    const bytes = this.knownBytes;
    const isPlainAscii = isAscii(bytes) && !bytes.includes(ESCAPE);
    const isPlainText = isPlainAscii && this.isUnencoded(PLAIN_TYPE);
    // Searching plain text is quicker than ruling it out.
    if (!isPlainText && inMarkup && this.isRuledOut(bytes, pattern, inMarkup)) return false;
    // A fold cannot lie inside a word, so most headers can be searched for one as they are.
    const { raw, bodyOffset } = this.header;
    if (matchesLine(pattern, isOneWord && isPlainAscii && !raw.includes("=?") ? raw : this.headerLines))
      return true;
    this.knownBody ??= bytes.toString(isPlainAscii ? "latin1" : "utf8", bodyOffset);
    if (matchesLine(pattern, this.knownBody)) return true;
    if (isPlainText && !mayReadDifferently(this.knownBody)) return false;
    const region = Region.holding(this.message.label, bytes);
    if (isOneWord) {
      // Most messages do not match, and a rough look is enough to tell.
      const roughly = (html: string): string => (inMarkup?.test(html) === false ? "" : joinHtmlWords(html));
      if (!matchesLine(pattern, composed(searchableText(region, roughly)))) return false;
    }
    this.knownText ??= composed(searchableText(region));
    return matchesLine(pattern, this.knownText);
  }

  /** Whether the stored bytes show that an ASCII word is not in the message, as they do for most mail. */
  private isRuledOut(bytes: Buffer, pattern: Pattern, inMarkup: RegExp): boolean {
    const { header } = this;
    const isAsStored =
      this.isUnencoded(PLAIN_OR_HTML) &&
      !CHANGES_ASCII.test(`${header.get("content-type")}${header.get("content-disposition")}`) &&
      !bytes.includes(ESCAPE) &&
      !bytes.includes(0);
    if (!isAsStored) return false;
    const text = bytes.toString("latin1");
    if (inMarkup.test(text) || mayHideText(text)) return false;
    return !header.raw.includes("=?") || !matchesLine(pattern, this.headerLines);
  }

  private isUnencoded(types: RegExp): boolean {
    const { header } = this;
    const isEncoded = TRANSFER_ENCODING.test(header.get("content-transfer-encoding") ?? "");
    return !isEncoded && types.test(header.get("content-type") ?? "text/plain");
  }
}
