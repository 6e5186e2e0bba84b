import type { Terminfo } from "../../terminfo/entry.ts";

const NAMES_BY_CAPABILITY: Readonly<Record<string, string>> = {
  kent: "Enter",
  kcbt: "S-Tab",
  kcuu1: "Up",
  kcud1: "Down",
  kcub1: "Left",
  kcuf1: "Right",
  kpp: "PgUp",
  knp: "PgDn",
  khome: "Home",
  kend: "End",
  kich1: "Insert",
  kdch1: "Delete",
  ...Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`kf${index + 1}`, `F${index + 1}`])),
};

/** Upper-case capabilities are the shifted keys. ncurses appends xterm's digit for other modifiers. */
const MODIFIED_KEYS: Readonly<Record<string, string>> = {
  kUP: "Up",
  kDN: "Down",
  kLFT: "Left",
  kRIT: "Right",
  kPRV: "PgUp",
  kNXT: "PgDn",
  kHOM: "Home",
  kEND: "End",
  kIC: "Insert",
  kDC: "Delete",
};
const MODIFIERS = { "": "S-", 3: "M-", 4: "M-S-", 5: "C-", 6: "C-S-", 7: "C-M-" };

/** What a VT100 keypad sends after SS3 in application mode. Few terminfo entries list these. */
const KEYPAD_LETTERS = "jklmnopqrstuvwxyX";
const KEYPAD_CHARACTERS = "*+,-./0123456789=";

function keypadKeys(): [string, string][] {
  const characters = [...KEYPAD_CHARACTERS].map((name, index): [string, string] => [
    `\x1bO${KEYPAD_LETTERS[index]}`,
    name,
  ]);
  return [...characters, ["\x1bOM", "Enter"]];
}

/** F1 to F4 with a modifier, as xterm and Konsole send them. Entries number these F13 and up, each in its own way. */
function modifiedFunctionKeys(): [string, string][] {
  return Object.entries(MODIFIERS).flatMap(([digit, prefix]) =>
    [..."PQRS"].flatMap((letter, index) =>
      ["\x1b[1;", "\x1bO"].map((start): [string, string] => [
        start + (digit || 2) + letter,
        `${prefix}F${index + 1}`,
      ]),
    ),
  );
}

function namedCapabilities(): [capability: string, name: string][] {
  const modified = Object.entries(MODIFIED_KEYS).flatMap(([capability, name]) =>
    Object.entries(MODIFIERS).map(([digit, prefix]): [string, string] => [capability + digit, prefix + name]),
  );
  return [...modified, ...Object.entries(NAMES_BY_CAPABILITY)];
}

/**
 * Maps each key sequence to its name, if it has one. Single-byte sequences are left out, because an old
 * terminal's left arrow is the same byte as Backspace.
 */
export function terminalKeys({ strings }: Terminfo): Map<string, string | undefined> {
  const keys = new Map<string, string | undefined>();
  for (const [capability, sequence] of strings) {
    if (capability.startsWith("k") && capability !== "kmous") keys.set(sequence, undefined);
  }
  for (const [sequence, name] of [...keypadKeys(), ...modifiedFunctionKeys()]) keys.set(sequence, name);
  for (const [capability, name] of namedCapabilities()) keys.set(strings.get(capability) ?? "", name);
  return new Map([...keys].filter(([sequence]) => /^[\x01-\x1f]./s.test(sequence)));
}
