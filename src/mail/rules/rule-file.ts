// The .maildelivery file of slocal(1): `header pattern action result string` on each line.
import { statSync } from "node:fs";
import { attempt, UserError } from "../../base/errors.ts";
import { readUserFile } from "../../system/user-file.ts";

type Action = "destroy" | "mbox" | "mmdf" | "pipe" | "qpipe" | "folder";

export interface Rule {
  /** The file and the line, for messages. */
  location: string;
  /** In lower case. */
  field: string;
  pattern: string;
  action: Action;
  /** A delivers, R does not, ? acts only on undelivered mail, and N also needs the rule before to succeed. */
  result: "A" | "R" | "?" | "N";
  argument: string;
}

export interface RuleFile {
  rules: Rule[];
  /** Why lines, or the whole file, were left out. */
  problems: string[];
}

const ACTIONS = new Map<string, Action>([
  ["destroy", "destroy"],
  ["file", "mbox"],
  ["mbox", "mbox"],
  [">", "mbox"],
  ["mmdf", "mmdf"],
  ["pipe", "pipe"],
  ["|", "pipe"],
  ["qpipe", "qpipe"],
  ["^", "qpipe"],
  ["folder", "folder"],
  ["+", "folder"],
]);
const RESULTS = ["A", "R", "?", "N"] as const;
const WORD = /"((?:\\"|[^"])*)"?|[^\s,]+/g;

/** White space and commas separate the words, except inside double quotes. */
export function wordsOf(line: string): string[] {
  return [...line.matchAll(WORD)].map(([whole, quoted]) => quoted?.replaceAll('\\"', '"') ?? whole);
}

function parseRule(words: string[], location: string): Rule {
  const [field = "", pattern = "", named = "", letter = "", argument, extra] = words;
  if (argument === undefined)
    throw new UserError("expected five words: header, pattern, action, result and string");
  const action = ACTIONS.get(named.toLowerCase());
  if (!action) throw new UserError(`"${named}" is no action: expected ${[...ACTIONS.keys()].join(" ")}`);
  const result = RESULTS.find((known) => known === letter.toUpperCase());
  if (!result) throw new UserError(`"${letter}" is no result: expected ${RESULTS.join(" ")}`);
  if (extra?.toLowerCase() === "select")
    throw new UserError('"select" is not supported, so the rule is left out');
  if (extra !== undefined && !extra.startsWith("#")) {
    throw new UserError(
      `"${extra}" follows the fifth word; put double quotes around a string that has spaces or commas`,
    );
  }
  return { location, field: field.toLowerCase(), pattern, action, result, argument };
}

/** A wrong line is left out, since mail must be delivered whatever the file holds. */
export function parseRules(text: string, path: string): RuleFile {
  const file: RuleFile = { rules: [], problems: [] };
  for (const [index, line] of text.split("\n").entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    const location = `${path}:${index + 1}`;
    try {
      file.rules.push(parseRule(wordsOf(line), location));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      file.problems.push(`${location}: ${error.message}`);
    }
  }
  return file;
}

/** Undefined if there is no such file. Rules run commands, so only `owner` and root may be able to change them. */
export function readRules(
  path: string,
  owner: number | undefined = process.getuid?.(),
): RuleFile | undefined {
  try {
    const status = attempt(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));
    if (!status) return undefined;
    if (!status.isFile()) throw new UserError(`${path} is not a file`);
    if (status.uid !== 0 && status.uid !== owner)
      throw new UserError(`${path} is not used, since another user owns it`);
    if (status.mode & 0o022)
      throw new UserError(`${path} is not used, since others can change it; run: chmod go-w ${path}`);
    return parseRules(readUserFile(path), path);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { rules: [], problems: [error.message] };
  }
}
