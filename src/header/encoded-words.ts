import { decodeText } from "../text/charset.ts";
import { safeLine } from "../text/safe.ts";

/** The charset may carry a language, as in `utf-8*en`. The text may hold a lone `?`, but no white space. */
const ENCODED_WORD = /=\?([^?*\s]*)(?:\*[^?\s]*)?\?([BbQq])\?([^?\s]*(?:(?<!=)\?(?!=)[^?\s]*)*)\?=/g;
const BLANK = /^[ \t\r\n]*$/;

function quotedBytes(text: string): Buffer {
  // Some senders leave 8-bit characters unescaped.
  const characters = Buffer.from(text)
    .toString("latin1")
    .replaceAll("_", " ")
    .replace(/=([0-9A-Fa-f]{2})?/g, (_, hex?: string) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : "",
    );
  return Buffer.from(characters, "latin1");
}

function wordBytes(encoding: string, text: string): Buffer {
  if (encoding.toLowerCase() === "q") return quotedBytes(text);
  // Node stops at the first padding.
  return Buffer.concat(text.split(/=+/).map((piece) => Buffer.from(piece, "base64")));
}

/** Neighbouring words in one charset are decoded together: mailers split characters between them. */
class Run {
  readonly pieces: Buffer[] = [];

  constructor(readonly charset: string) {}

  decode(): string {
    return decodeText(Buffer.concat(this.pieces), this.charset || undefined).replace(/[\0\ufeff]/g, "");
  }
}

/** Decodes RFC 2047's encoded words wherever they stand. The result may hold control characters. */
export function decodeEncodedWords(text: string): string {
  if (!text.includes("=?")) return text;
  let decoded = "";
  let position = 0;
  let run: Run | undefined;

  for (const match of text.matchAll(ENCODED_WORD)) {
    const [word, label = "", encoding = "", payload = ""] = match;
    const charset = label.toLowerCase();
    const gap = text.slice(position, match.index);
    const followsWord = run !== undefined && BLANK.test(gap);
    if (!run || !followsWord || run.charset !== charset) {
      decoded += (run?.decode() ?? "") + (followsWord ? "" : gap);
      run = new Run(charset);
    }
    run.pieces.push(wordBytes(encoding, payload));
    position = match.index + word.length;
  }
  return decoded + (run?.decode() ?? "") + text.slice(position);
}

/** Decoded, and safe to print on one line. */
export function decodedLine(text: string): string {
  return safeLine(decodeEncodedWords(text));
}
