// Telling a charset from the bytes alone.
import { onDemand } from "../base/package.ts";

const chardet = onDemand<typeof import("chardet")>("chardet");

/** chardet will name a charset for any two bytes, and be wrong. */
const MIN_EIGHT_BIT_BYTES = 8;
/** Rules and frames are long runs too, but of few characters. */
const MIN_DISTINCT_BYTES = 8;
const SAMPLE_BYTES = 64 * 1024;
const SAMPLE_CHARACTERS = 2048;
const LATIN = /^(ISO-8859-[129]|windows-125[02478])$/;
const WESTERN = /^(ISO-8859-1|windows-1252)$/;
const NOT_LEGACY = /^(UTF|ISO-2022|ASCII)/;
/** Letters of Central European, Baltic and Turkish text, which are signs or rare letters in Windows-1252. */
const UNLIKE_WESTERN =
  /[a-z][\x9a\x9c-\x9f\xb1\xb3\xb6\xb9\xbc\xbe\xbf\xe6\xe8\xea\xec\xf0\xf5\xf8\xfb\xfd\xfe][a-z]/g;
const MIN_UNLIKE_WESTERN = 3;
/** How much surer chardet must be of another Latin charset than of the Western one, in its percent. */
const LATIN_MARGIN = 5;
const MIN_CONFIDENCE = 10;
const TWO_BYTE = /^(GB|Big5|EUC|Shift)/;
/** A text in one of these soon reaches 100, and Thai or Russian is halfway there. */
const MIN_TWO_BYTE_CONFIDENCE = 75;
/** With fewer letters than this, Russian is taken for Hebrew. */
const MIN_ALPHABET_BYTES = 32;
/** The evidence that a text is UTF-8 that a few legacy characters do not give by chance. */
const ENOUGH_EVIDENCE = 6;

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.join("").length ?? 0;
}

interface Candidate {
  name: string;
  confidence: number;
}

function candidates(text: string): Candidate[] {
  const matches = chardet().analyse(Buffer.from(text.slice(0, SAMPLE_CHARACTERS), "latin1"));
  return matches.filter(({ name, confidence }) => !NOT_LEGACY.test(name) && confidence >= MIN_CONFIDENCE);
}

function otherScripts(text: string, eightBit: number): Candidate[] {
  // Markup and English would outweigh the few words that reveal the charset.
  const words = text.split(/[\s<>]+/).filter((word) => /[\x80-\xff]/.test(word));
  return candidates(` ${words.join(" ")} `).filter(({ name, confidence }) =>
    TWO_BYTE.test(name)
      ? confidence >= MIN_TWO_BYTE_CONFIDENCE
      : !LATIN.test(name) && eightBit >= MIN_ALPHABET_BYTES,
  );
}

function otherLatin(text: string): Candidate[] {
  if ((text.match(UNLIKE_WESTERN)?.length ?? 0) < MIN_UNLIKE_WESTERN) return [];
  const lines = text.split(/[\n<>]/).filter((line) => /[\x80-\xff]/.test(line));
  const latin = candidates(lines.join(" ")).filter(({ name }) => LATIN.test(name));
  const western = latin.find(({ name }) => WESTERN.test(name))?.confidence ?? 0;
  return latin.filter(({ confidence }) => confidence >= western + LATIN_MARGIN);
}

/**
 * The charsets that 8-bit text may be in, the likeliest first; none unless it is clearly not Western. Latin
 * scripts have their 8-bit bytes one by one among ASCII letters, and all others have them in runs.
 */
export function likelyCharsets(bytes: Buffer): string[] {
  const text = bytes.toString("latin1", 0, SAMPLE_BYTES);
  const eightBit = count(text, /[\x80-\xff]+/g);
  if (eightBit < MIN_EIGHT_BIT_BYTES) return [];
  const runs = text.match(/[\x80-\xff]{2,}|(?:[\x81-\xfe][@-~]){3,}/g)?.join("") ?? "";
  const isInRuns = count(runs, /[\x80-\xff]+/g) > eightBit / 2 && new Set(runs).size >= MIN_DISTINCT_BYTES;
  return (isInRuns ? otherScripts(text, eightBit) : otherLatin(text)).map(({ name }) => name);
}

/** Whether valid UTF-8 is so by design. Two bytes of Chinese or Russian are often valid by chance. */
export function isSurelyUtf8(text: string): boolean {
  const sample = text.slice(0, SAMPLE_BYTES);
  const isAmongLatin = /[a-z][\xa0-\u017f\u2010-\u20ac]|[\xa0-\u017f\u2010-\u20ac][a-z]/i.test(sample);
  const evidence = count(sample, /[\x80-\u07ff]+/g) + 3 * count(sample, /[\u0800-\uffff]+/g);
  return isAmongLatin || evidence >= ENOUGH_EVIDENCE;
}
