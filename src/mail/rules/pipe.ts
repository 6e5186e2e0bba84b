// A rule's command, which gets the message as its input and values from it as text.

import { type ChildProcess, spawnSync } from "node:child_process";
import { userInfo } from "node:os";
import { delimiter, dirname } from "node:path";
import type { Environment } from "../../base/environment.ts";
import { Cancelled, UserError } from "../../base/errors.ts";
import { bareAddress } from "../../header/address.ts";
import { parseReceivedAddresses } from "../../header/address-repair.ts";
import type { Header } from "../../header/fields.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readHead, type StoredMessage } from "../../store/message.ts";
import { type CommandLine, LIBEXEC_DIRECTORY } from "../../system/command-line.ts";
import { communicate, startProgram } from "../../system/programs.ts";
import { fillShellLine } from "../../system/shell-template.ts";
import { type Envelope, fieldText } from "./follow.ts";
import { type Rule, wordsOf } from "./rule-file.ts";

const NAMES = ["sender", "address", "size", "reply-to", "info"] as const;
type Values = Record<(typeof NAMES)[number], string>;

const VARIABLE = new RegExp(`\\$\\((${NAMES.join("|")})\\)`, "gi");
/** Besides USER, HOME, SHELL and PATH: what makes our programs behave as the one that runs the rules. */
const KEPT_VARIABLES = /^(MH|MHCONTEXT|MHMTS\w*|TMH_ETC|TZ|LANG|LC_\w+)$/;
const USUAL_PATH = "/usr/bin:/bin";
/** Where `sudo` and the like find commands that the user's PATH lacks. */
const SYSTEM_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";
const MAX_VALUE_CHARACTERS = 1000;
const LONGEST_RUN_S = 30 * 60;

/**
 * Text from mail, as one word that is neither shell syntax, an option nor a path. Quoting would not do, since
 * the command may hand it on to another shell.
 */
function sanitized(text: string): string {
  return text.slice(0, MAX_VALUE_CHARACTERS).replace(/[^\p{L}\p{N}@.+=,-]|^[.-]/gu, "_");
}

/** Whether a shell would act on `word` as a program, a builtin, a reserved word or an assignment. */
function isCommandWord(store: MailStore, word: string): boolean {
  if (word === "" || word.includes("@")) return false;
  if (word.includes("=")) return true;
  const env = { PATH: [environmentFor(store).PATH, LIBEXEC_DIRECTORY, SYSTEM_PATH].join(delimiter) };
  const lookup = spawnSync("/bin/sh", ["-c", 'command -v "$1"', "sh", word], { env, cwd: store.home });
  // A shell that could not be asked counts as a yes.
  return lookup.status === 0 || lookup.status === null;
}

/** A local name such as `reboot` gets its domain, so that it is the same address but no longer a command. */
function harmlessAddress(store: MailStore, text: string): string {
  const word = sanitized(text);
  return isCommandWord(store, word) ? `${word}@localhost` : word;
}

/** Without the names, whose spaces and brackets could not be kept. */
function replyAddresses(header: Header): string {
  const replyTo = fieldText(header, "reply-to");
  const list = replyTo ?? fieldText(header, "from") ?? "";
  const addresses = parseReceivedAddresses(list, { namesAuthor: replyTo === undefined }).filter(
    ({ mailbox }) => mailbox,
  );
  return addresses.map(bareAddress).join(",") || list;
}

function valuesFor(store: MailStore, message: StoredMessage, { sender, address, info }: Envelope): Values {
  return {
    sender: harmlessAddress(store, sender),
    // The user's own login does not come from mail, and may be `ed`.
    address: address === userInfo().username ? address : harmlessAddress(store, address),
    size: `${message.stat().size}`,
    "reply-to": harmlessAddress(store, replyAddresses(readHead(message).header)),
    info,
  };
}

function keyOf(name: string): keyof Values {
  return name.toLowerCase() as keyof Values;
}

function filled(text: string, values: Values): string {
  return text.replace(VARIABLE, (_, name) => values[keyOf(name)]);
}

/** The command as a report names it, which is not how it is run. */
export function shownCommand(
  store: MailStore,
  rule: Rule,
  message: StoredMessage,
  envelope: Envelope,
): string {
  const shown = rule.action === "qpipe" ? (wordsOf(rule.argument)[0] ?? "") : rule.argument;
  return filled(shown, valuesFor(store, message, envelope));
}

/** The values travel as the shell's arguments, so it never reads them as syntax. */
function commandLineFor({ action, argument }: Rule, values: Values): CommandLine {
  if (action === "qpipe") {
    const [program = "", ...words] = wordsOf(argument).map((word) => filled(word, values));
    return [program, ...words];
  }
  // Digits need no quotes, and arithmetic allows none.
  const withSize = argument.replace(/\$\(size\)/gi, values.size);
  const positionOf = (variable: string): number => NAMES.indexOf(keyOf(variable.slice("$(".length, -1))) + 1;
  const script = fillShellLine(withSize, VARIABLE, (variable, unquoted) =>
    unquoted(`"$${positionOf(variable)}"`),
  );
  return ["/bin/sh", "-c", script, "sh", ...NAMES.map((name) => values[name])];
}

function environmentFor({ env, home }: MailStore): Environment {
  const { username, shell } = userInfo();
  const kept = Object.entries(env).filter(([name]) => KEPT_VARIABLES.test(name));
  // A mail server's PATH may lack Node, which our own programs need.
  const PATH = [env.PATH || USUAL_PATH, dirname(process.execPath)].join(delimiter);
  return { ...Object.fromEntries(kept), PATH, USER: username, HOME: home, SHELL: shell || "/bin/sh" };
}

/** In a session of its own, which has no terminal and can be ended as a whole. */
function start(store: MailStore, commandLine: CommandLine): ChildProcess {
  const umask = process.umask(0o077);
  try {
    return startProgram(commandLine, {
      env: environmentFor(store),
      cwd: store.home,
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
  } finally {
    process.umask(umask);
  }
}

function endSession({ pid }: ChildProcess): void {
  try {
    if (pid) process.kill(-pid, "SIGKILL");
  } catch {
    // It has just ended by itself, or has become another user's and must be waited for.
  }
}

/** Throws unless the command exits with 0 in the time that slocal(1) allows. */
export async function runPipe(
  { store, pacer }: MailContext,
  rule: Rule,
  message: StoredMessage,
  envelope: Envelope,
): Promise<void> {
  const commandLine = commandLineFor(rule, valuesFor(store, message, envelope));
  if (commandLine[0] === "") throw new UserError("there is no command");
  const content = message.readAll();
  const child = start(store, commandLine);
  const stop = (): void => endSession(child);
  const timer = setTimeout(stop, Math.min(content.length / 60 + 300, LONGEST_RUN_S) * 1000);
  pacer.signal?.addEventListener("abort", stop);
  try {
    const { failure, status, signal } = await communicate(child, commandLine[0], content);
    if (failure && pacer.signal?.aborted) throw new Cancelled();
    if (failure) throw new UserError(signal ? `ended by ${signal}` : `exited ${status}`);
  } finally {
    clearTimeout(timer);
    pacer.signal?.removeEventListener("abort", stop);
    child.stdin?.destroy();
  }
}
