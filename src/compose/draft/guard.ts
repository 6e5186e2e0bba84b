// Keeps text from mail or a link from becoming a directive, whichever program takes the draft next.
//
// A zero-width space goes before each `#` that could start one. It stays with its line through any edit, no
// mhbuild takes such a line for a directive, and nobody sees it if a program other than ours sends it.
// Doubling the `#` would show, since nmh's send does not undo that.
//
// This works on bytes, one to a character, so that it suits a draft in any charset.

const GUARD = Buffer.from("\u200b").toString("latin1");
const WORD_JOINER = Buffer.from("\u2060").toString("latin1");
const SOFT_BREAK = `${WORD_JOINER}\n${WORD_JOINER}`;

const BLANKS = String.raw`[^\S\n]*`;
const TOKEN = String.raw`[^\s()<>@,;:\\"/[\]?=]+`;
/** What follows the `#` of a line that a mhbuild may act on. Any other, such as `#!/bin/sh`, is only text. */
const DIRECTIVE = [
  String.raw`[#<@]|${BLANKS}(?:[(\r\n]|$)`,
  String.raw`(?:on|off|pop)\b|${BLANKS}(?:begin|end|forw)\b`,
  // A type, or a slip in typing one, which mhbuild should report.
  String.raw`(?!!)${BLANKS}(?:[<@]${BLANKS})?${TOKEN}${BLANKS}(?:/|\([^\n]{0,4000}/)`,
  String.raw`(?:text|image|audio|video|application|message|multipart)\b`,
  // A backslash joins the next line to it, and a NUL hides the rest.
  String.raw`[^\n]{0,4000}(?:\0|\\(?![^\r\n]))`,
].join("|");
const DIRECTIVE_LINE = new RegExp(`^#(?:${DIRECTIVE})`, "i");
const LINE_START = String.raw`(?<=^|[\r\n])`;
/** MH-E obeys these MML tags anywhere in a line. */
const MML_TAG_START = `(?<=<)(?=(?:${GUARD})*#!*/?(?:part|multipart|external|mml|secure))`;
const DIRECTIVE_START = `${LINE_START}|${MML_TAG_START}`;
const UNGUARDED = new RegExp(`${LINE_START}(?=(?:${GUARD})+#|#(?:${DIRECTIVE}))|${MML_TAG_START}`, "gi");
const GUARDED = new RegExp(`(?:${DIRECTIVE_START})${GUARD}(?=(?:${GUARD})*#)`, "gi");
/** nmh's mhbuild reads a long line in pieces of 8,190 bytes, and takes each for a line. */
const LONG_LINE = /(?<=^|\n)[^\n]{4000,}/g;
const LINE_SEGMENT = /[^\n]{1,3000}[\x80-\xbf]{0,3}/g;
const FIRST_BODY_LINE = /^(?![A-Za-z][!-9;-~]{0,200}:)|(?<=\n)(?![A-Za-z][!-9;-~]{0,200}:|[ \t]+[!-~])/;

function rewriteAsLatin1(bytes: Buffer, rewrite: (text: string) => string): Buffer {
  return Buffer.from(rewrite(bytes.toString("latin1")), "latin1");
}

function breakLongLine(line: string): string {
  return line.includes("#") ? (line.match(LINE_SEGMENT) ?? []).join(SOFT_BREAK) : line;
}

/** `line` has one character for each byte. */
export function mayBeDirective(line: string): boolean {
  return DIRECTIVE_LINE.test(line);
}

/** For nmh's mhbuild, which stops at a `#` line that is no directive. */
export function withCommentsGuarded(text: string): string {
  return text.replace(/(?<=^|\n)#[^\n]*/g, (line) => (mayBeDirective(line) ? line : `\u200b${line}`));
}

export function guarded(bytes: Buffer): Buffer {
  return rewriteAsLatin1(bytes, (text) => text.replace(UNGUARDED, GUARD).replace(LONG_LINE, breakLongLine));
}

export function guardedText(text: string): string {
  return guarded(Buffer.from(text)).toString();
}

/** A whole draft. For nmh, the body starts at the first line that is no part of a field. */
export function guardedDraft(bytes: Buffer): Buffer {
  const bodyOffset = bytes.toString("latin1").search(FIRST_BODY_LINE);
  if (bodyOffset < 0) return bytes;
  return Buffer.concat([bytes.subarray(0, bodyOffset), guarded(bytes.subarray(bodyOffset))]);
}

/** The text as it was before `guarded`. It must never go back into a draft. */
export function withoutGuards(bytes: Buffer): Buffer {
  return rewriteAsLatin1(bytes, (text) => text.replaceAll(SOFT_BREAK, "").replace(GUARDED, ""));
}

/** The same for a MIME body that another mhbuild made, and may have made quoted-printable. */
export function withoutEncodedGuards(bytes: Buffer): Buffer {
  return rewriteAsLatin1(withoutGuards(bytes), (text) =>
    // Whatever signed it has signed its guards too.
    /multipart\/signed/i.test(text) ? text : text.replace(/(?<=^|\n)=E2=80=8B(?=#)/g, ""),
  );
}

/** A draft's text as its recipients will read it. */
export function unguardedBody({ body }: { body: string }): string {
  return withoutGuards(Buffer.from(body)).toString();
}
