import { readdirSync } from "node:fs";
import { join } from "node:path";
import { readOr } from "../../base/errors.ts";
import { switchesMatching } from "../../profile/switches.ts";
import type { Completions } from "../../store/context.ts";
import { isDirectory, listFolders } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { spellingsOf } from "../core/arguments.ts";
import type { Command, CommandTable, Completion } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder } from "../core/selection.ts";
import { namesMatching } from "./command-names.ts";
import { parseLine, quoteWord, textOf } from "./syntax.ts";

/** The word being completed, and its context. */
interface CompletionRequest {
  context: CommandContext;
  table: CommandTable;
  typed: string;
  /** The command's arguments before it. */
  earlier: string[];
}

export const MESSAGE_NAMES = ["all", "cur", "first", "last", "next", "prev"];

/** The paths that start with `typed`, unquoted. A directory ends with a slash. */
export function completeFile(store: MailStore, typed: string): string[] {
  if (typed === "~") return ["~/"];
  const directory = typed.slice(0, typed.lastIndexOf("/") + 1);
  const start = typed.slice(directory.length);
  const path = store.expandHome(directory) || ".";
  return readOr(() => readdirSync(path), [])
    .filter((name) => name.startsWith(start) && (start !== "" || !name.startsWith(".")))
    .map((name) => `${directory}${name}${isDirectory(join(path, name)) ? "/" : ""}`)
    .sort();
}

function formatNames(store: MailStore, typed: string): string[] {
  if (/^[./~]/.test(typed)) return completeFile(store, typed);
  return store
    .searchPath()
    .flatMap((directory) =>
      readOr(() => readdirSync(directory), []).filter(
        (name) => name.startsWith(typed) && !name.startsWith(".") && !isDirectory(join(directory, name)),
      ),
    );
}

async function folderNames({ context, typed }: CompletionRequest): Promise<string[]> {
  const { store, pacer } = context;
  if (/^\+(\.{0,2}|~)\//.test(typed)) {
    const directories = completeFile(store, typed.slice(1)).filter((path) => path.endsWith("/"));
    return directories.map((path) => `+${path}`);
  }
  const sign = typed.startsWith("@") ? "@" : "+";
  const names = await listFolders(sign === "@" ? store.folderPath("@.") : store.root, pacer);
  return names.map((name) => sign + name);
}

/** Best first. They match by any of their words, and the word being completed may be a list of them. */
async function addresses({ context, typed }: CompletionRequest): Promise<string[]> {
  const { completeAddress } = await import("../../compose/addresses/completion.ts");
  const { start, candidates } = await completeAddress(context, typed);
  return candidates.map((address) => typed.slice(0, start) + address);
}

function sequenceNames({ context, earlier }: CompletionRequest): string[] {
  const given = earlier.find((word) => /^[+@]/.test(word));
  return readOr(() => [...chooseFolder(context, given).sequences().byName.keys()], []);
}

async function candidatesOfKind(
  kind: Exclude<Completion, "address">,
  request: CompletionRequest,
): Promise<readonly string[]> {
  const { context, table, typed } = request;
  if (typeof kind !== "string") return kind;
  if (kind === "command") return Object.keys(table);
  if (kind === "file") return completeFile(context.store, typed);
  if (kind === "format") return formatNames(context.store, typed);
  if (kind === "sequence") return sequenceNames(request);
  if (kind === "messages") return [...MESSAGE_NAMES, ...sequenceNames(request)];
  return folderNames(request);
}

/** The kind of word that `command` expects here. */
function kindExpected(command: Command, { typed, earlier }: CompletionRequest): Completion {
  const spellings = spellingsOf(command);
  const previous = earlier.at(-1) ?? "";
  if (previous.startsWith("--")) return [];
  const [match, otherMatch] = previous.startsWith("-") ? switchesMatching(previous.slice(1), spellings) : [];
  if (match?.declared.argument && !match.negated && !otherMatch) return match.declared.completes ?? [];
  if (typed.startsWith("-")) return spellings.map(({ word }) => `-${word}`);
  return /^[+@]/.test(typed) ? "folder" : (command.completes ?? "messages");
}

async function kindAfter(name: string | undefined, request: CompletionRequest): Promise<Completion> {
  if (name === undefined) return "command";
  const [match = "", otherMatch] = namesMatching(name, request.table);
  const command = otherMatch ? undefined : await request.table[match]?.();
  return command ? kindExpected(command, request) : [];
}

/** What Tab offers for the word that ends at the cursor. */
export async function completeLine(
  context: CommandContext,
  textBeforeCursor: string,
  table: CommandTable,
): Promise<Completions> {
  const { words, redirections, pipe, unclosed } = parseLine(textBeforeCursor);
  const end = textBeforeCursor.length;
  if (pipe !== undefined) return { start: end, candidates: [] };
  if (unclosed === "`") {
    const offset = textBeforeCursor.lastIndexOf("`") + 1;
    const inner = await completeLine(context, textBeforeCursor.slice(offset), table);
    return { start: offset + inner.start, candidates: inner.candidates };
  }

  const redirection = redirections.at(-1);
  const word = [words.at(-1), redirection?.file].find((candidate) => candidate?.end === end);
  const typed = word ? textOf(word) : "";
  const [name, ...earlier] = words.filter((other) => other !== word).map(textOf);
  const request = { context, table, typed, earlier };
  const namesFile = redirection && (!redirection.file || redirection.file === word);
  const kind = namesFile ? "file" : await kindAfter(name, request);
  const start = word?.start ?? end;
  if (kind === "address") return { start, candidates: (await addresses(request)).map(quoteWord) };
  // The `+` is optional where only a folder is valid.
  const wanted = kind === "folder" && !/^[+@]/.test(typed) ? `+${typed}` : typed;
  const candidates = (await candidatesOfKind(kind, request)).filter((candidate) =>
    candidate.startsWith(wanted),
  );
  return { start, candidates: [...new Set(candidates)].sort().map(quoteWord) };
}
