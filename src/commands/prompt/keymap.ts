import { existsSync } from "node:fs";
import { join } from "node:path";
import { addToGroup } from "../../base/collections.ts";
import { explainOrThrow, UserError } from "../../base/errors.ts";
import { packageRoot } from "../../base/package.ts";
import { unknownName } from "../../format/error.ts";
import { readUserFile } from "../../system/user-file.ts";
import { parseLine } from "./syntax.ts";

export const KEYS_FILE = "tmh.keys";

interface Binding {
  line: string;
  /** What the help screen says, and under which heading. */
  help: string;
  heading: string;
}

/** By a key's name, or by several names with `+` between them. */
export type Keymap = ReadonlyMap<string, Binding>;

/** `main` has the keys of the list and the message. Each other section is that of one screen. */
const SECTIONS = ["main", "folders", "parts", "links", "drafts", "review", "workbench", "editing"] as const;
export type Section = (typeof SECTIONS)[number];
export type Keymaps = Readonly<Record<Section, Keymap>>;

/** A line of a keys file that binds a key. */
export interface BindingLine {
  /** The file and the line, for messages. */
  location: string;
  section: Section;
  line: string;
}

const SECTION_LINE = /^\s*\[(\w+)\]\s*(#.*)?$/;
const BINDING = /^\s*(?<key>[^\s#]\S*)(?<line>.*?)(?:\s{2}#\s(?<help>.*))?$/;

const NAMED_KEYS = [
  ..."Enter Space Tab Backspace Esc Up Down Left Right PgUp PgDn Home End Insert Delete".split(" "),
  ...Array.from({ length: 12 }, (_, index) => `F${index + 1}`),
];

/** A key's name as the terminal reports it; undefined if there is no such key. */
function canonicalKey(written: string): string | undefined {
  // A line that starts with # is a comment.
  if (written === "\\#") return "#";
  const [, modifiers = "", base = ""] = /^((?:[CMS]-)*)(.+)$/iu.exec(written) ?? [];
  const prefix = modifiers.toUpperCase();
  if ([...base].length === 1) {
    if (prefix === "") return base;
    if (prefix === "C-" && /[a-z]/i.test(base)) return prefix + base.toLowerCase();
    return prefix === "M-" && /[a-z0-9]/i.test(base) ? prefix + base : undefined;
  }
  const named = NAMED_KEYS.find((name) => name.toLowerCase() === base.toLowerCase());
  return named && prefix + named;
}

/** Such as `x+a`. The plus key itself may be one of them, as in `x++`. */
function canonicalSequence(written: string): string {
  const single = canonicalKey(written);
  if (single !== undefined) return single;
  const matches = [...written.matchAll(/(\+|[^+]+)(?:\+(?=.)|$)/gy)];
  const keys = matches.map(([, key = ""]) => canonicalKey(key));
  const isWhole = matches.map(([match]) => match).join("") === written;
  if (!isWhole || keys.includes(undefined)) throw new UserError(`there is no key called "${written}"`);
  return keys.join("+");
}

/** Whether more keys must follow `pressed` to make `sequence`. */
export function hasKeyPrefix(sequence: string, pressed: string): boolean {
  return sequence[pressed.length] === "+" && sequence.startsWith(pressed);
}

/** The commands of a binding. A `;` in quotes, or after a `|`, does not separate commands. */
export function commandLinesIn(line: string): string[] {
  const separators = parseLine(line).words.filter(({ start, end }) => line.slice(start, end) === ";");
  const starts = [0, ...separators.map(({ end }) => end)];
  return starts.map((start, index) => line.slice(start, separators[index]?.start).trim()).filter(Boolean);
}

/** A line that was copied from a web page may have no-break spaces. Those in quotes are kept. */
function withPlainSpaces(text: string): string {
  if (!text.includes("\u00a0")) return text;
  return text.replace(/('[^']*'|"[^"]*")|\u00a0/g, (_, quoted: string | undefined) => quoted ?? " ");
}

/** Returns the command line, unless `text` binds nothing. */
function bind(bindings: Map<string, Binding>, text: string, heading: string): string | undefined {
  const written = BINDING.exec(withPlainSpaces(text))?.groups;
  if (!written?.key) return undefined;
  const keys = canonicalSequence(written.key);
  const line = written.line?.trim();
  const existing = [...bindings.values()].find((binding) => binding.line === line);
  // A key cannot both act and wait for another.
  for (const other of bindings.keys())
    if (hasKeyPrefix(other, keys) || (line && hasKeyPrefix(keys, other))) bindings.delete(other);
  if (line) bindings.set(keys, existing ?? { line, help: written.help?.trim() ?? line, heading });
  else bindings.delete(keys);
  return line;
}

/** A bad line is reported, and the others still count. */
function bindAll(
  path: string,
  earlier: Keymaps | undefined,
  report: (problem: string) => void,
  onBinding?: (binding: BindingLine) => void,
): Keymaps {
  const keymaps = Object.fromEntries(
    SECTIONS.map((section) => [section, new Map(earlier?.[section])]),
  ) as Record<Section, Map<string, Binding>>;
  let section: Section | undefined = "main";
  let heading = "Your keys";
  for (const [index, text] of readUserFile(path).split("\n").entries()) {
    const location = `${path}:${index + 1}`;
    const named = SECTION_LINE.exec(text)?.[1]?.toLowerCase();
    try {
      if (text.startsWith("## ")) heading = text.slice(3).trim();
      if (named !== undefined) {
        section = SECTIONS.find((known) => known === named);
        if (!section) throw new UserError(unknownName("screen", named, SECTIONS));
      } else if (section) {
        const line = bind(keymaps[section], text, heading);
        if (line) onBinding?.({ location, section, line });
      }
    } catch (error) {
      report(`${location}: ${explainOrThrow(error)}`);
    }
  }
  return keymaps;
}

export function defaultKeymaps(): Keymaps {
  return bindAll(join(packageRoot, "etc", KEYS_FILE), undefined, (problem) => {
    throw new Error(problem);
  });
}

/** The default bindings, overridden key by key by tmh.keys in the mail directory. */
export function readKeymaps(
  mailDirectory: string,
  report: (problem: string) => void,
  onBinding?: (binding: BindingLine) => void,
): Keymaps {
  const path = join(mailDirectory, KEYS_FILE);
  return existsSync(path) ? bindAll(path, defaultKeymaps(), report, onBinding) : defaultKeymaps();
}

export function keysFor(keymap: Keymap, line: string): string[] {
  return [...keymap].filter(([, binding]) => binding.line === line).map(([key]) => key);
}

/** The bindings under their headings, each with all its keys. */
export function describeKeys(keymap: Keymap): Map<string, (Binding & { keys: string[] })[]> {
  const groups = new Map<string, (Binding & { keys: string[] })[]>();
  for (const binding of new Set(keymap.values())) {
    const described = { ...binding, keys: keysFor(keymap, binding.line) };
    addToGroup(groups, binding.heading, described);
  }
  return groups;
}
