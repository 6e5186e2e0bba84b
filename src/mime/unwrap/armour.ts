// OpenPGP's blocks in a plain text (RFC 9580, sections 6.2 and 7).

interface ArmourBlock {
  start: number;
  end: number;
  /** The cleartext of a signed block. Undefined for a PGP MESSAGE block, which only gpg can read. */
  signedText: string | undefined;
}

const BEGIN = /^-----BEGIN PGP (SIGNED )?MESSAGE-----[ \t]*\r?\n/gm;
/** Signed text has its own dashes escaped, so the next such line is the armour's. */
const ARMOUR_LINE = /^-----((?:BEGIN|END) PGP [A-Z ]{1,30})-----[ \t]*(?:\r?\n|$)/gm;
const HEADER = /^(?:(?:Hash|Charset|NotDashEscaped):.*\r?\n){0,10}[ \t]*(?:\r?\n)?/;

function nextArmourLine(text: string, position: number): { name: string; start: number; end: number } {
  ARMOUR_LINE.lastIndex = position;
  const match = ARMOUR_LINE.exec(text);
  const start = match?.index ?? text.length;
  return { name: match?.[1] ?? "", start, end: start + (match?.[0].length ?? 0) };
}

/**
 * Finds the blocks in a text that was decoded as Latin-1. It yields undefined for an unterminated signed
 * block, so that the caller can still pause.
 */
export function* armourIn(text: string): Generator<ArmourBlock | undefined> {
  for (const { 0: line, 1: isSigned, index: start } of text.matchAll(BEGIN)) {
    const first = nextArmourLine(text, start + line.length);
    if (!isSigned) {
      yield { start, end: first.name === "END PGP MESSAGE" ? first.end : first.start, signedText: undefined };
      continue;
    }
    const second = first.name === "BEGIN PGP SIGNATURE" ? nextArmourLine(text, first.end) : undefined;
    const signedText = text
      .slice(start + line.length, first.start)
      .replace(HEADER, "")
      .replace(/^- /gm, "");
    yield second?.name === "END PGP SIGNATURE" ? { start, end: second.end, signedText } : undefined;
  }
}
