// Mail from scripts: a draft that is made and sent in one step.

import { MailStore } from "../../store/mail-store.ts";
import { withScratchFile } from "../../system/scratch-file.ts";
import type { CommandContext } from "../core/context.ts";
import { runCommand } from "../core/run.ts";
import { send } from "./send.ts";

/** A field, if there is a value for it. A line break in the value cannot start another field. */
export function fieldLine(name: string, value: string | undefined): string {
  return value ? `${name}: ${value.trim().replace(/\s*[\r\n]\s*/g, " ")}\n` : "";
}

/** Sends as `send` does, with the profile's line for it and then `words`. Returns the exit status. */
export function sendImmediately(
  context: CommandContext,
  draft: Buffer | string,
  words: string[],
): Promise<number> {
  return withScratchFile(context.store.env, draft, (path) =>
    runCommand(context, "send", send, ["-nodraftfolder", ...words, path]),
  );
}

/** Sends `original` on, under the Resent- fields of `draft`. */
export function resendImmediately(
  context: CommandContext,
  draft: string,
  original: Buffer,
  words: string[],
): Promise<number> {
  const { profile, env } = context.store;
  return withScratchFile(env, original, (mhaltmsg) => {
    const store = new MailStore(profile, { ...env, mhdist: "1", mhaltmsg });
    return sendImmediately({ ...context, store }, draft, words);
  });
}
