// Input as an xterm sends it, which is what the editor expects, whatever the user's terminal is.
import type { Point } from "../terminal/pane.ts";

const CURSOR_KEYS: Readonly<Record<string, string>> = {
  Up: "A",
  Down: "B",
  Right: "C",
  Left: "D",
  Home: "H",
  End: "F",
};
const PF_KEYS: Readonly<Record<string, string>> = { F1: "P", F2: "Q", F3: "R", F4: "S" };
const NUMBERED_KEYS: Readonly<Record<string, number>> = {
  Insert: 2,
  Delete: 3,
  PgUp: 5,
  PgDn: 6,
  F5: 15,
  F6: 17,
  F7: 18,
  F8: 19,
  F9: 20,
  F10: 21,
  F11: 23,
  F12: 24,
};
const MODIFIER_BITS: Readonly<Record<string, number>> = { S: 1, M: 2, C: 4 };

/** The old form of a mouse report adds this to each number, and sends it as one byte. */
const X10_OFFSET = 32;
const X10_RELEASE = 3;

export interface MouseReport extends Point {
  /** xterm's code, with its bits for modifiers, motion and the wheel. */
  button: number;
  isRelease: boolean;
}

/** `key` is our name for `sequence`, which the user's terminal sent. Text and controls pass unchanged. */
export function encodeKey(key: string | undefined, sequence: string, applicationCursor: boolean): string {
  if (key === undefined || !/^\x1b[[O]./.test(sequence)) return sequence;
  const [, prefixes = "", base = ""] = /^((?:[CMS]-)*)(.+)$/.exec(key) ?? [];
  const bits = prefixes.split("-").reduce((sum, letter) => sum + (MODIFIER_BITS[letter] ?? 0), 0);
  const modifiers = bits > 0 ? `;${bits + 1}` : "";
  if (base in NUMBERED_KEYS) return `\x1b[${NUMBERED_KEYS[base]}${modifiers}~`;
  const letter = CURSOR_KEYS[base] ?? PF_KEYS[base];
  if (letter && modifiers) return `\x1b[1${modifiers}${letter}`;
  if (letter) return applicationCursor || base in PF_KEYS ? `\x1bO${letter}` : `\x1b[${letter}`;
  // The keypad, which the reader keeps in application mode.
  if (key === "Enter") return "\r";
  return key.length === 1 ? key : sequence;
}

/** Rows and columns count from 0. Undefined for any other sequence. */
export function parseMouseReport(sequence: string): MouseReport | undefined {
  const sgr = /^\x1b\[<(\d+);(\d+);(\d+)([Mm])$/.exec(sequence);
  if (sgr)
    return {
      button: Number(sgr[1]),
      x: Number(sgr[2]) - 1,
      y: Number(sgr[3]) - 1,
      isRelease: sgr[4] === "m",
    };
  if (!/^\x1b\[M...$/s.test(sequence)) return undefined;
  const field = (index: number): number => sequence.charCodeAt(index) - X10_OFFSET;
  return { button: field(3), x: field(4) - 1, y: field(5) - 1, isRelease: field(3) === X10_RELEASE };
}

export function encodeMouseReport({ button, x, y, isRelease }: MouseReport, sgr: boolean): Buffer {
  if (sgr) return Buffer.from(`\x1b[<${button};${x + 1};${y + 1}${isRelease ? "m" : "M"}`);
  const fields = [isRelease ? X10_RELEASE : button, x + 1, y + 1];
  return Buffer.from([...Buffer.from("\x1b[M"), ...fields.map((field) => Math.min(255, field + X10_OFFSET))]);
}
