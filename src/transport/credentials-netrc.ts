import { statSync } from "node:fs";
import { attempt, UserError } from "../base/errors.ts";
import { readUserFile } from "../files/user-file.ts";

export interface NetrcEntry {
  /** Undefined for the `default` entry, which matches any host. */
  machine?: string;
  login?: string;
  password?: string;
}

const TOKEN = /"((?:[^"\\]|\\.)*)"|((?:[^\s\\]|\\.?)+)/gs;
/** A macro runs to the next blank line. */
const MACRO_OR_COMMENT = /^[ \t]*(?:macdef\s.*(?:\n.+)*|#.*)/gim;

/** The entries of a netrc(5) file. Unknown words are skipped, since other programs share the file. */
export function parseNetrc(text: string): NetrcEntry[] {
  const tokens = [...text.replace(MACRO_OR_COMMENT, "").matchAll(TOKEN)]
    .map(([, quoted, bare]) => (quoted ?? bare ?? "").replace(/\\(.)/gs, "$1"))
    .reverse();
  const entries: NetrcEntry[] = [];
  while (tokens.length > 0) {
    const keyword = tokens.pop()?.toLowerCase();
    const entry = entries.at(-1) ?? {};
    if (keyword === "machine") entries.push({ machine: tokens.pop() ?? "" });
    else if (keyword === "default") entries.push({});
    else if (keyword === "login") entry.login = tokens.pop();
    else if (keyword === "password" || keyword === "passwd") entry.password = tokens.pop();
    else if (keyword === "account" || keyword === "port") tokens.pop();
  }
  return entries;
}

/** The entry for a host, and for a user if one is named. */
export function findNetrcEntry(path: string, host: string, user: string | undefined): NetrcEntry | undefined {
  const candidates = parseNetrc(readUserFile(path)).filter(
    ({ login }) => user === undefined || login === undefined || login === user,
  );
  return (
    candidates.find(({ machine }) => machine?.toLowerCase() === host.toLowerCase()) ??
    candidates.find(({ machine }) => machine === undefined)
  );
}

export function assertPrivate(path: string): void {
  if (attempt(`read ${path}`, () => statSync(path)).mode & 0o077) {
    throw new UserError(`${path} holds a password, but others can read or change it; run: chmod 600 ${path}`);
  }
}
