import { isAscii } from "node:buffer";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { Header, unfolded } from "../../header/fields.ts";
import { joinHtmlWords } from "../../mime/html/strip.ts";
import { Region } from "../../mime/region.ts";
import { mayReadDifferently, previewOf, searchableText } from "../../mime/summary.ts";
import { peekWhole, readHead, type StoredMessage } from "../../store/message.ts";
import { composed } from "../../text/normal-form.ts";
import { matchesLine, type Pattern } from "./pattern.ts";

const ESCAPE = 0x1b;
const PLAIN_TYPE = /^\s*text\/plain/i;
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
  private knownRoughText: string | undefined;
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
  contains(pattern: Pattern, isOneWord: boolean): boolean {
    this.knownBytes ??= peekWhole(this.message);
    const bytes = this.knownBytes;
    const isPlainAscii = isAscii(bytes) && !bytes.includes(ESCAPE);
    // A fold cannot lie inside a word, so most headers can be searched for one as they are.
    const { raw, bodyOffset } = this.header;
    if (matchesLine(pattern, isOneWord && isPlainAscii && !raw.includes("=?") ? raw : this.headerLines))
      return true;
    this.knownBody ??= bytes.toString(isPlainAscii ? "latin1" : "utf8", bodyOffset);
    if (matchesLine(pattern, this.knownBody)) return true;
    if (isPlainAscii && this.isUnencodedText() && !mayReadDifferently(this.knownBody)) return false;
    const region = Region.holding(this.message.label, bytes);
    if (isOneWord) {
      // Most messages do not match, and a rough look is enough to tell.
      this.knownRoughText ??= composed(searchableText(region, joinHtmlWords));
      if (!matchesLine(pattern, this.knownRoughText)) return false;
    }
    this.knownText ??= composed(searchableText(region));
    return matchesLine(pattern, this.knownText);
  }

  private isUnencodedText(): boolean {
    const { header } = this;
    const isEncoded = TRANSFER_ENCODING.test(header.get("content-transfer-encoding") ?? "");
    return !isEncoded && PLAIN_TYPE.test(header.get("content-type") ?? "text/plain");
  }
}
