import { isAscii } from "node:buffer";
import { decodeEncodedWords } from "../header/encoded-words.ts";
import { Header, unfolded } from "../header/fields.ts";
import { Region } from "../mime/region.ts";
import { joinHtmlWords } from "../mime/strip-markup.ts";
import { searchableText } from "../mime/summary.ts";
import { peekWhole, readHead, type StoredMessage } from "../store/message.ts";

const ESCAPE = 0x1b;
const PLAIN_TYPE = /^\s*text\/plain/i;
const TRANSFER_ENCODING = /base64|quoted-printable/i;
const COMBINING_MARK = /[\u0300-\u036f\u3099\u309a]/;

/** macOS writes ö as an o and a mark, which nobody types. */
function composed(text: string): string {
  return COMBINING_MARK.test(text) ? text.normalize() : text;
}

function readable(fields: string): string {
  return composed(decodeEncodedWords(unfolded(fields)));
}

/** A message being searched. It is read and decoded only as far as the questions need. */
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

  /** Whether a line of the header matches, or one of the body, either as it is stored or decoded. */
  contains(pattern: RegExp, isOneWord: boolean): boolean {
    this.knownBytes ??= peekWhole(this.message);
    const bytes = this.knownBytes;
    const isPlainAscii = isAscii(bytes) && !bytes.includes(ESCAPE);
    // A fold cannot lie inside a word, so most headers can be searched for one as they are.
    const { raw, bodyOffset } = this.header;
    if (pattern.test(isOneWord && isPlainAscii && !raw.includes("=?") ? raw : this.headerLines)) return true;
    this.knownBody ??= bytes.toString(isPlainAscii ? "latin1" : "utf8", bodyOffset);
    if (pattern.test(this.knownBody)) return true;
    if (isPlainAscii && this.isUnencodedText()) return false;
    const region = Region.holding(this.message.label, bytes);
    if (isOneWord) {
      // Most messages do not match, and a rough look is enough to tell.
      this.knownRoughText ??= composed(searchableText(region, joinHtmlWords));
      if (!pattern.test(this.knownRoughText)) return false;
    }
    this.knownText ??= composed(searchableText(region));
    return pattern.test(this.knownText);
  }

  private isUnencodedText(): boolean {
    const { header } = this;
    const isEncoded = TRANSFER_ENCODING.test(header.get("content-transfer-encoding") ?? "");
    return !isEncoded && PLAIN_TYPE.test(header.get("content-type") ?? "text/plain");
  }
}
