import { existsSync } from "node:fs";
import { join } from "node:path";
import { addToGroup } from "../base/collections.ts";
import { UserError } from "../base/errors.ts";
import { packageRoot } from "../base/package.ts";
import { readUserFile } from "../system/user-file.ts";

export const KEYS_FILE = "tmh.keys";

interface Binding {
  line: string;
  /** What the help screen says, and under which heading. */
  help: string;
  heading: string;
}

/** By key name. */
export type Keymap = ReadonlyMap<string, Binding>;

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

function bindAll(path: string, earlier: Keymap): Keymap {
  const bindings = new Map(earlier);
  let heading = "Your keys";
  for (const [index, text] of readUserFile(path).split("\n").entries()) {
    if (text.startsWith("## ")) heading = text.slice(3).trim();
    const written = BINDING.exec(text)?.groups;
    if (!written?.key) continue;
    const key = canonicalKey(written.key);
    if (key === undefined)
      throw new UserError(`${path}:${index + 1}: there is no key called "${written.key}"`);
    const line = written.line?.trim();
    const existing = [...bindings.values()].find((binding) => binding.line === line);
    if (line) bindings.set(key, existing ?? { line, help: written.help?.trim() ?? line, heading });
    else bindings.delete(key);
  }
  return bindings;
}

export function defaultKeymap(): Keymap {
  return bindAll(join(packageRoot, "etc", KEYS_FILE), new Map());
}

/** The default bindings, overridden key by key by tmh.keys in the mail directory. */
export function readKeymap(mailDirectory: string): Keymap {
  const path = join(mailDirectory, KEYS_FILE);
  return existsSync(path) ? bindAll(path, defaultKeymap()) : defaultKeymap();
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
