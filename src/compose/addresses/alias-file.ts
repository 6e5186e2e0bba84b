// The syntax of mh-alias(5).
import { existsSync, realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readUserFile } from "../../system/user-file.ts";

export interface Alias {
  name: string;
  /** An address list, not yet parsed. */
  list: string;
  /** Written `name; list`, which shows the alias as each member's name. */
  namesMembers: boolean;
  /** Its file and line, for errors. */
  location: string;
}

const DEFINITION = /^([^:;]+)([:;])(.*)$/;

/** The lines that are not blank or comments, with continuations joined. */
function logicalLines(path: string): { text: string; location: string }[] {
  const lines: { text: string; location: string }[] = [];
  let continued: (typeof lines)[number] | undefined;
  for (const [index, text] of readUserFile(path).split("\n").entries()) {
    if (!continued) {
      continued = { text: "", location: `${path}:${index + 1}` };
      lines.push(continued);
    }
    continued.text += text.replace(/\\$/, " ");
    if (!text.endsWith("\\")) continued = undefined;
  }
  return lines
    .map((line) => ({ ...line, text: line.text.trim() }))
    .filter(({ text }) => /^[^;:#]/.test(text));
}

/** Reads alias files and those that they include. A file that is named twice is read once. */
export function readAliasFiles(store: MailStore, names: readonly string[]): Alias[] {
  const aliases: Alias[] = [];
  const finished = new Set<string>();
  const reading = new Set<string>();

  const locate = (name: string, from: string, location: string): string => {
    const path = store.findFile(name) ?? resolve(dirname(from), name);
    if (!existsSync(path)) throw new UserError(`${location}: there is no file ${name}`);
    return path;
  };

  const define = (path: string, text: string, location: string): Alias => {
    const [, name, separator, value = ""] = DEFINITION.exec(text) ?? [];
    if (!name)
      throw new UserError(`${location}: expected "alias: addresses", but found "${text.slice(0, 60)}"`);
    const [, listFile] = /^\s*<\s*([^>]+)$/.exec(value) ?? [];
    const lines = listFile
      ? logicalLines(locate(listFile, path, location)).map((line) => line.text)
      : [value];
    return { name: name.trim(), list: lines.join(", "), namesMembers: separator === ";", location };
  };

  const read = (path: string): void => {
    const realPath = realpathSync(path);
    if (finished.has(realPath)) return;
    reading.add(realPath);
    for (const { text, location } of logicalLines(path)) {
      if (!text.startsWith("<")) {
        aliases.push(define(path, text, location));
        continue;
      }
      const included = locate(text.slice(1).trim(), path, location);
      if (reading.has(realpathSync(included)))
        throw new UserError(`${location}: ${included} includes itself`);
      read(included);
    }
    reading.delete(realPath);
    finished.add(realPath);
  };

  for (const name of names) {
    const path = store.findFile(name);
    if (!path) throw new UserError(`there is no alias file ${name} in ${store.root}`);
    read(path);
  }
  return aliases;
}
