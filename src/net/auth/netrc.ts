import { existsSync, readFileSync, statSync } from "node:fs";
import { attempt, UserError } from "../../base/errors.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { readUserFile } from "../../system/user-file.ts";

export interface NetrcEntry {
  /** Undefined for the `default` entry, which matches any host. */
  machine?: string;
  login?: string;
  password?: string;
}

const TOKEN = /"((?:[^"\\]|\\.)*)"|((?:[^\s\\]|\\.?)+)/gs;

/** The entries of a netrc(5) file. Unknown words are skipped, since other programs share the file. */
export function parseNetrc(text: string): NetrcEntry[] {
  const tokens = new RegExp(TOKEN);
  const nextToken = (): string | undefined => {
    const [, quoted, bare] = tokens.exec(text) ?? [];
    if ((quoted ?? bare) === undefined) tokens.lastIndex = text.length;
    return (quoted ?? bare)?.replace(/\\(.)/gs, "$1");
  };
  const skipTo = (ending: RegExp): void => {
    ending.lastIndex = tokens.lastIndex;
    tokens.lastIndex = ending.exec(text)?.index ?? text.length;
  };

  const entries: NetrcEntry[] = [];
  for (let word = nextToken(); word !== undefined; word = nextToken()) {
    const keyword = word.toLowerCase();
    const entry = entries.at(-1) ?? {};
    // A value may start with #, so a comment can start only where a keyword could.
    if (keyword.startsWith("#")) skipTo(/\n/g);
    else if (keyword === "macdef") skipTo(/\n\n/g);
    else if (keyword === "machine") entries.push({ machine: nextToken() ?? "" });
    else if (keyword === "default") entries.push({});
    else if (keyword === "login") entry.login = nextToken();
    else if (keyword === "password" || keyword === "passwd") entry.password = nextToken();
    else if (keyword === "account" || keyword === "port") nextToken();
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

export function assertPrivate(path: string, secret: string): void {
  if (attempt(`read ${path}`, () => statSync(path)).mode & 0o077) {
    throw new UserError(`${path} holds ${secret}, but others can read or change it; run: chmod 600 ${path}`);
  }
}

/** The new entries go first, since the first for a host wins and `default` must stay last. */
export function addNetrcEntries(
  path: string,
  hosts: readonly string[],
  login: string,
  password: string,
): void {
  const word = (text: string): string =>
    /[\s"\\#]/.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
  const lines = hosts.map((host) => `machine ${host} login ${word(login)} password ${word(password)}\n`);
  const exists = existsSync(path);
  if (exists) assertPrivate(path, "logins");
  const rest = exists ? attempt(`read ${path}`, () => readFileSync(path, "latin1")) : "";
  const withoutMark = Buffer.from(rest.replace(/^\xef\xbb\xbf/, ""), "latin1");
  replaceFile(path, Buffer.concat([Buffer.from(lines.join("")), withoutMark]));
}
