// The user's own sendproc and postproc.

import { existsSync } from "node:fs";
import type { Environment } from "../../base/environment.ts";
import { UserError } from "../../base/errors.ts";
import { switchWords } from "../../profile/switches.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runOnTerminal } from "../../system/programs.ts";
import { type DraftDetails, draftEnvironment } from "../draft/details.ts";
import type { DraftText } from "../draft/draft-text.ts";
import { isToBeEncrypted } from "./protection.ts";
import { SEND_ONLY_SWITCHES, type SendSwitches } from "./switches.ts";

export interface SendContext extends MailContext {
  /** Where `-snoop` writes. */
  readonly out?: { write(text: string): void };
  /** In the reader, waits for a key so that a program's errors can be read before the redraw. */
  readonly view?: { holdTerminal(): Promise<void> };
}

async function runSendProgram(
  context: SendContext,
  entry: string,
  words: string[],
  env?: Environment,
): Promise<void> {
  const failure = await context.lendTerminal(async () => {
    const { failure } = await runOnTerminal(context, commandLineOf(entry, words), { env });
    if (failure) await context.view?.holdTerminal();
    return failure;
  });
  if (failure) throw new UserError(`${entry} ${failure}`);
}

/** The profile's sendproc, unless it names `send`, whose work we do ourselves. */
export function sendproc(store: MailStore): string | undefined {
  return store.profile.program("sendproc", "send");
}

/** The profile's postproc, unless it names a `post` that is not installed, whose work we do ourselves. */
export function postproc(store: MailStore): string | undefined {
  const entry = store.profile.get("postproc");
  const isInstalledPost = entry?.includes("/") && existsSync(entry);
  return isInstalledPost ? entry : store.profile.program("postproc", "post");
}

function postprocArguments(given: SendSwitches["given"]): string[] {
  return given.filter(({ name }) => !SEND_ONLY_SWITCHES.includes(name)).flatMap(switchWords);
}

/** post does not read the profile, so alias files are passed as switches. */
function aliasArguments({ profile }: MailStore): string[] {
  return profile.words("Aliasfile").flatMap((file) => ["-alias", file]);
}

/** Runs the postproc with the arguments that nmh's send would give it, and then `extraArguments`. */
export function runPostproc(
  context: SendContext,
  entry: string,
  { given }: SendSwitches,
  extraArguments: string[],
): Promise<void> {
  const { store } = context;
  const programs = ["fileproc", "mhlproc"].flatMap((name) => {
    const program = store.profile.get(name);
    return program ? [`-${name}`, program] : [];
  });
  return runSendProgram(context, entry, [
    "-library",
    store.root,
    ...programs,
    ...postprocArguments(given),
    ...aliasArguments(store),
    ...extraArguments,
  ]);
}

/** Has the postproc list a draft's recipients, with the arguments that nmh's whom would give it. */
export function runPostprocForWhom(
  context: SendContext,
  entry: string,
  given: SendSwitches["given"],
  path: string,
): Promise<void> {
  const { store } = context;
  return runSendProgram(context, entry, [
    "-whom",
    "-library",
    store.root,
    ...postprocArguments(given),
    path,
    ...aliasArguments(store),
  ]);
}

/** Leaves the sending, and the draft's file, to the sendproc. */
export function runSendproc(
  context: SendContext,
  entry: string,
  words: readonly string[],
  draft: DraftText,
  details: DraftDetails,
): Promise<void> {
  if (isToBeEncrypted(context.store, draft) && !words.some((word) => /^-(no)?encrypt$/.test(word))) {
    const advice = 'if it can encrypt, answer "send -encrypt"; else use the send command';
    throw new UserError(`the draft is to be encrypted, but ${entry} would get its plain text: ${advice}`);
  }
  const env = { ...draftEnvironment(draft.path, details), mhannotate: "" };
  return runSendProgram(context, entry, [...words, draft.path], env);
}
