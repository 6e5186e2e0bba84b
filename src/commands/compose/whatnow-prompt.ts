// The `What now?` prompt of whatnow(1).

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { attempt, explainOrThrow, UserError } from "../../base/errors.ts";
import type { Draft } from "../../compose/draft/draft.ts";
import type { PgpOptions } from "../../compose/send/openpgp.ts";
import { protectionSummary } from "../../compose/send/protection.ts";
import type { Completions } from "../../store/context.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runForOutput, runOnTerminal } from "../../system/programs.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";
import { runCommand } from "../core/run.ts";
import { completeFile } from "../prompt/complete.ts";
import { listFile } from "./choose-draft.ts";
import { whom } from "./whom.ts";

/** As in nmh, the status is 0 only if the draft was sent or refiled. */
const NOT_SENT = 1;

const SHELL_SPECIAL = /[^\w./~\x80-\uffff-]/g;

interface WhatNowSession {
  context: CommandContext;
  draft: Draft;
  /** Where attachments are looked for. */
  directory: string;
}

interface WhatNowCommand {
  help: string;
  /** Gets the text after its name. Returns an exit status to end the session. */
  run(session: WhatNowSession, argumentText: string): Promise<number | undefined> | Promise<void>;
}

const wordsOf = (argumentText: string): string[] => argumentText.match(/\S+/g) ?? [];

/** File names as the user's shell would take them, with quotes, `~` and wildcards. */
async function expandFileNames(
  { context, directory }: WhatNowSession,
  argumentText: string,
): Promise<string[]> {
  const { output, failure } = await runForOutput(
    context,
    ["/bin/sh", "-c", `printf '%s\\0' ${argumentText}`],
    {
      cwd: directory,
    },
  );
  if (failure) throw new UserError(`unable to read the names ${argumentText}`);
  return output.toString().split("\0").filter(Boolean);
}

async function send({ context, draft }: WhatNowSession, argumentText: string): Promise<number> {
  const { text, isVerbose } = await draft.send(context, wordsOf(argumentText));
  if (context.interactive || isVerbose) context.out.write(`${safeLine(text)}\n`);
  return 0;
}

async function discard({ context, draft }: WhatNowSession): Promise<number> {
  draft.discard(context);
  return NOT_SENT;
}

async function detach(session: WhatNowSession, argumentText: string): Promise<void> {
  const { context, draft, directory } = session;
  const attachments = draft.attachments(context);
  const names = await expandFileNames(session, argumentText);
  const byNumber = names.includes("-n");
  const indexes = names
    .filter((name) => name !== "-n")
    .map((given) => {
      const index = attachments.findIndex(({ name, path }, position) =>
        byNumber ? Number(given) === position + 1 : name === given || path === resolve(directory, given),
      );
      if (index < 0) throw new UserError(`there is no attachment ${given}`);
      return index;
    });
  draft.detach(context, indexes);
}

/** A command that sets OpenPGP options, and reports the result. */
function pgpCommand(help: string, options: PgpOptions): WhatNowCommand {
  return {
    help,
    async run({ context, draft }) {
      draft.setPgpOptions(options);
      await reportProtection(context, draft, true);
    },
  };
}

async function reportProtection(context: CommandContext, draft: Draft, evenIfPlain: boolean): Promise<void> {
  const { sign, encrypt, label, keys, warnings } = await protectionSummary(context, draft.path);
  if (sign || encrypt || evenIfPlain)
    context.out.write(`OpenPGP: ${label ?? "neither signed nor encrypted"}\n`);
  for (const { address, key } of keys) context.out.write(`  ${address}: ${key}\n`);
  for (const warning of warnings) context.warn(warning);
}

const COMMANDS: Record<string, WhatNowCommand> = {
  edit: {
    help: "edit [editor]",
    run: ({ context, draft }, argumentText) => draft.edit(context, argumentText || undefined),
  },
  send: { help: "send [switches]", run: send },
  push: { help: "push [switches]", run: send },
  whom: {
    help: "whom [switches]",
    async run({ context, draft }, argumentText) {
      const words = [...wordsOf(argumentText), draft.path];
      const whomproc = context.store.profile.program("whomproc", "whom");
      if (whomproc) await runOnTerminal(context, commandLineOf(whomproc, words));
      else await runCommand(context, "whom", whom, ["-nodraftfolder", ...words]);
    },
  },
  list: {
    help: "list",
    run: ({ context, draft }, argumentText) => listFile(context, draft.path, wordsOf(argumentText)),
  },
  display: {
    help: "display",
    async run({ context, draft }, argumentText) {
      const { originalPath } = draft.details;
      if (!originalPath) throw new UserError("no alternate message to display");
      await listFile(context, originalPath, wordsOf(argumentText));
    },
  },
  attach: {
    help: "attach files",
    async run(session, argumentText) {
      const names = (await expandFileNames(session, argumentText)).filter((name) => name !== "-v");
      if (names.length === 0) throw new UserError("attach needs the name of a file");
      session.draft.attach(
        session.context,
        names.map((name) => resolve(session.directory, name)),
      );
    },
  },
  alist: {
    help: "alist [-l] [-n]",
    async run({ context, draft }, argumentText) {
      for (const [index, { name, path }] of draft.attachments(context).entries()) {
        const number = argumentText.includes("n") ? `${index + 1}\t` : "";
        context.out.write(`${number}${safeLine(argumentText.includes("l") ? path : name)}\n`);
      }
    },
  },
  detach: { help: "detach files, or detach -n numbers", run: detach },
  cd: {
    help: "cd [directory]",
    async run(session, argumentText) {
      const [name = session.context.store.home] = await expandFileNames(session, argumentText);
      const path = resolve(session.directory, name);
      attempt(`change to ${path}`, () => statSync(`${path}/.`));
      session.directory = path;
    },
  },
  pwd: { help: "pwd", run: async ({ context, directory }) => context.out.write(`${safeLine(directory)}\n`) },
  ls: {
    help: "ls [options]",
    async run({ context, directory }, argumentText) {
      await runOnTerminal(context, commandLineOf(`ls ${argumentText}`), { cwd: directory });
    },
  },
  mime: {
    help: "mime [switches]",
    run: ({ context, draft }, argumentText) => draft.buildMime(context, wordsOf(argumentText)),
  },
  sign: pgpCommand("sign", { sign: true }),
  nosign: pgpCommand("nosign", { sign: false }),
  encrypt: pgpCommand("encrypt", { encrypt: true }),
  noencrypt: pgpCommand("noencrypt", { encrypt: false }),
  refile: {
    help: "refile +folder",
    async run({ context, draft }, argumentText) {
      if (!/(^|\s)[+@]/.test(argumentText)) throw new UserError("refile needs a +folder");
      await draft.refile(context, wordsOf(argumentText));
      return 0;
    },
  },
  quit: {
    help: "quit [-delete]",
    async run(session, argumentText) {
      if (argumentText.length > 1 && "-delete".startsWith(argumentText)) return discard(session);
      session.context.warn(`draft left on ${session.draft.path}`);
      return NOT_SENT;
    },
  },
  delete: { help: "delete", run: discard },
};

/** What a single letter means where several commands start with it. */
const PREFERRED: Record<string, string> = { a: "attach", e: "edit", l: "list", s: "send" };

function findCommand(word: string): WhatNowCommand | undefined {
  const [name, ambiguous] = Object.keys(COMMANDS).filter((candidate) => candidate.startsWith(word));
  return COMMANDS[(ambiguous ? PREFERRED[word] : name) ?? ""];
}

/** Completes a file's name in any word but the first. */
async function completeName({ context, directory }: WhatNowSession, text: string): Promise<Completions> {
  const start = text.replace(/\\./g, "__").lastIndexOf(" ") + 1;
  const argumentText = text.slice(start).replace(/\\(.)/g, "$1");
  const base = /^[~/]/.test(argumentText) ? "" : `${directory}/`;
  const names = start === 0 ? [] : completeFile(context.store, base + argumentText);
  return { start, candidates: names.map((name) => name.slice(base.length).replace(SHELL_SPECIAL, "\\$&")) };
}

/** Prompts until the draft is sent, refiled, deleted or left. Returns the exit status. */
export async function askWhatNow(
  context: CommandContext,
  draft: Draft,
  prompt: string = "What now? ",
): Promise<number> {
  const session: WhatNowSession = { context, draft, directory: resolve(".") };
  const options = { history: [], complete: (text: string) => completeName(session, text) };
  if (context.interactive) await reportProtection(context, draft, false);
  for (;;) {
    context.out.write("\n");
    const line = (await context.ask(prompt, options)) ?? (context.interactive ? "quit" : undefined);
    // As in nmh, the end of piped input leaves the draft without a word.
    if (line === undefined) return NOT_SENT;
    const [, word = "", argumentText = ""] = /^(\S*)\s*(.*)$/.exec(line.trim()) ?? [];
    const command = findCommand(word.toLowerCase());
    try {
      const onlyLooks = command === COMMANDS.list || (command === COMMANDS.quit && argumentText === "");
      if (draft.file.adoptReplacement() && context.interactive && !onlyLooks)
        throw new UserError(`another program has replaced the draft, so nothing was done; "list" shows it`);
      const status = await command?.run(session, argumentText);
      if (typeof status === "number") return status;
    } catch (error) {
      const explanation = explainOrThrow(error);
      context.warn(explanation);
    }
    if (!command)
      context.out.write(
        `Options are:\n${Object.values(COMMANDS)
          .map(({ help }) => `  ${help}\n`)
          .join("")}`,
      );
  }
}
