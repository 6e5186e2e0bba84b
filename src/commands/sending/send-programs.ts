// The user's own sendproc and postproc.

import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Environment } from "../../base/environment.ts";
import { UserError } from "../../base/errors.ts";
import { Aliases } from "../../draft/aliases.ts";
import { DraftText } from "../../draft/draft-text.ts";
import { forgetOrigin, rememberOrigin } from "../../draft/kept-origin.ts";
import { runOnTerminal } from "../../mail/programs.ts";
import { commandLineOf } from "../../profile/program-entry.ts";
import type { Arguments } from "../core/arguments.ts";
import { switchWords } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import type { Draft } from "../writing/draft.ts";
import { draftEnvironment } from "../writing/draft-environment.ts";
import { EXISTING_DRAFT_SWITCHES } from "../writing/switches.ts";
import { annotateOriginal, retireSentDraft } from "./after-sending.ts";

/** Switches of `send` that post(8) does not have. */
const NOT_FOR_POST = [...Object.keys(EXISTING_DRAFT_SWITCHES), "push", "forward"];

async function runSender(
  context: CommandContext,
  entry: string,
  words: string[],
  env?: Environment,
): Promise<void> {
  const failure = await context.lendTerminal(async () => {
    const { failure } = await runOnTerminal(context, commandLineOf(entry, words), { env });
    // The reader's screen would cover the program's complaints.
    if (failure) await context.view?.holdTerminal();
    return failure;
  });
  if (failure) throw new UserError(`${entry} ${failure}`);
}

/** Runs the postproc on a message, with the arguments that nmh's send would give it. */
export async function runPostproc(
  context: CommandContext,
  entry: string,
  args: Arguments,
  message: Buffer,
  isRedistributed: boolean,
): Promise<void> {
  const { root, profile, env } = context.store;
  const words = [
    "-library",
    root,
    ...args.given.filter(({ name }) => !NOT_FOR_POST.includes(name)).flatMap(switchWords),
    ...profile.words("Aliasfile").flatMap((file) => ["-alias", file]),
    ...(isRedistributed ? ["-dist"] : []),
  ];
  const directory = mkdtempSync(join(env.TMPDIR || tmpdir(), "tmh-"));
  try {
    const file = join(directory, "draft");
    writeFileSync(file, message);
    await runSender(context, entry, [...words, file]);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

/** Leaves the sending, and the draft's file, to the sendproc. Annotates if that succeeds. */
export async function runSendproc(
  context: CommandContext,
  entry: string,
  words: readonly string[],
  { path, details }: Draft,
): Promise<void> {
  const { store } = context;
  const text = DraftText.read(path);
  const aliases = Aliases.load(store, []);
  // A sendproc that ends by running `send` must not annotate as well.
  forgetOrigin(store, path);
  try {
    await runSender(context, entry, [...words, path], {
      ...draftEnvironment(path, details),
      mhannotate: undefined,
    });
  } catch (error) {
    rememberOrigin(store, path, details);
    throw error;
  }
  if (!existsSync(path)) await retireSentDraft(context, text);
  await annotateOriginal(context, text, details.origin, aliases);
}
