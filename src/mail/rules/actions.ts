// What a rule does with a message.

import { resolve } from "node:path";
import { explainUnlessCancelled } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { StoredMessage } from "../../store/message.ts";
import { appendToPackedFile } from "../packed/append.ts";
import type { Envelope } from "./follow.ts";
import { runPipe } from "./pipe.ts";
import type { Rule } from "./rule-file.ts";

export interface RuleInput {
  message: StoredMessage;
  /** The message under its `From ` line, if that is known. */
  forMbox?: StoredMessage;
  envelope: Envelope;
  /** Puts the message in a folder, given with its `+`. */
  fileIn(folder: string): Promise<void>;
}

export function fileOf({ argument }: Rule, store: MailStore): string {
  return resolve(store.home, store.expandHome(argument));
}

async function act(
  context: MailContext,
  rule: Rule,
  { message, forMbox, envelope, fileIn }: RuleInput,
): Promise<void> {
  const { action, argument } = rule;
  if (action === "destroy") return;
  if (action === "folder") return fileIn(`+${argument.replace(/^\+/, "")}`);
  if (action === "pipe" || action === "qpipe") return runPipe(context, rule, message, envelope);
  const path = fileOf(rule, context.store);
  // People write this for "throw it away", and it can be neither locked nor synced.
  if (path === "/dev/null") return;
  const messages = [action === "mbox" ? (forMbox ?? message) : message];
  return appendToPackedFile(context, { path, format: action, messages });
}

/** Carries out a rule's action. Returns why it failed, if it did. */
export async function perform(
  context: MailContext,
  rule: Rule,
  subject: RuleInput,
): Promise<string | undefined> {
  try {
    await act(context, rule, subject);
    return undefined;
  } catch (error) {
    return explainUnlessCancelled(error);
  }
}
