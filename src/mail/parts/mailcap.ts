import { existsSync } from "node:fs";
import { join } from "node:path";
import { hasType, type Part } from "../../mime/part.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readUserFile } from "../../system/user-file.ts";

/** One line of a mailcap file (RFC 1524). */
export interface MailcapEntry {
  command: string;
  /** Such as `test` and `nametemplate`. A flag such as `copiousoutput` has an empty value. */
  fields: ReadonlyMap<string, string>;
}

const SYSTEM_FILES = ["/etc/mailcap", "/usr/etc/mailcap", "/usr/local/etc/mailcap"];

function parseField(field: string): [name: string, value: string] {
  const [name = "", ...value] = field.split("=");
  return [name.trim().toLowerCase(), value.join("=").trim()];
}

/** The entries for a part's type, in the order in which to try them. */
export function mailcapEntries(store: MailStore, part: Part): MailcapEntry[] {
  const paths = store.env.MAILCAPS?.split(":") ?? [join(store.home, ".mailcap"), ...SYSTEM_FILES];
  const lines = paths
    .filter(existsSync)
    .flatMap((path) => readUserFile(path).replaceAll("\\\n", "").split("\n"));
  return lines.flatMap((line) => {
    const pieces = line.split(/(?<!\\);/).map((piece) => piece.replace(/\\([;\\])/g, "$1").trim());
    const [type = "", command = "", ...fields] = pieces;
    const fits = type === "*/*" || hasType(part, type.replace(/\/\*$/, ""));
    // "false" stands in for the viewer in entries that only print or edit.
    return fits && command && command !== "false" ? { command, fields: new Map(fields.map(parseField)) } : [];
  });
}
