// Adding and removing entries of the profile. Every other line keeps its bytes.
import { isAscii, isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { attempt } from "../base/errors.ts";
import { replaceFile } from "../system/replace-file.ts";
import { decodeUserFile } from "../text/charset.ts";
import { parseEntries } from "./entries.ts";

const UTF8_BOM = /^\xef\xbb\xbf/;

/**
 * The file with one character for each byte. One whose lines cannot be found that way, or that would end up
 * in two charsets, is converted to UTF-8.
 */
function readRaw(path: string, added: Buffer = Buffer.alloc(0)): string {
  const bytes = attempt(`read ${path}`, () => readFileSync(path));
  const needsConverting =
    bytes.includes(0) || /\r(?!\n)/.test(`${bytes}`) || !(isUtf8(bytes) || isAscii(added));
  return (needsConverting ? Buffer.from(decodeUserFile(bytes)) : bytes).toString("latin1");
}

export function appendEntries(path: string, lines: readonly string[]): void {
  const raw = readRaw(path, Buffer.from(lines.join("")));
  const newline = raw.includes("\r\n") ? "\r\n" : "\n";
  const before = raw === "" || raw.endsWith("\n") ? raw : raw + newline;
  const added = lines.map((line) => line + newline).join("");
  replaceFile(path, Buffer.concat([Buffer.from(before, "latin1"), Buffer.from(added)]));
}

/** Removes each entry that has one of these names, with its continuation lines. */
export function removeEntries(path: string, names: readonly string[]): void {
  const raw = readRaw(path);
  const [bom = ""] = UTF8_BOM.exec(raw) ?? [];
  const unwanted = names.map((name) => name.toLowerCase());
  const kept = raw
    .slice(bom.length)
    .split(/(?<=\n)(?![ \t])/)
    .filter((lines) => {
      const [entry] = parseEntries(decodeUserFile(Buffer.from(lines, "latin1"))).entries;
      return !entry || !unwanted.includes(entry.name.toLowerCase());
    });
  replaceFile(path, Buffer.from(bom + kept.join(""), "latin1"));
}
