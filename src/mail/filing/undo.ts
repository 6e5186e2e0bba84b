// What the changes that can be undone have in common.
import { UserError } from "../../base/errors.ts";
import { Pacer } from "../../base/pacer.ts";
import type { MailContext } from "../../store/context.ts";
import type { Folder } from "../../store/folder.ts";
import { locate } from "../../store/locate.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { MessageLocation, MessageRef } from "../../store/reference.ts";

export interface FilingContext extends MailContext {
  /** The folder that msh or the reader has open, which takes the place of Current-Folder. */
  readonly openFolder?: Folder;
  /** What can be undone, oldest first. Only msh and the reader keep this. */
  readonly undoSteps?: UndoStep[];
  /** The files that editors in the reader have open, and will save under these names. */
  readonly editedPaths?: readonly string[];
}

/** What a change did. It is kept in pieces so that changes in several folders can be reported as one. */
export interface ChangeSummary {
  /** Such as "Refiled". */
  verb: string;
  /** Such as "407" or "3 messages". */
  messages: string;
  /** Such as "to +archive". */
  detail?: string;
}

/** Such as "Refiled 407 to +archive". */
export function summaryText({ verb, messages, detail }: ChangeSummary): string {
  return detail === undefined ? `${verb} ${messages}` : `${verb} ${messages} ${detail}`;
}

export interface UndoStep {
  summary: ChangeSummary;
  /** Returns the message that the user should be shown, if there is one. */
  revert(context: FilingContext): Promise<MessageLocation | undefined>;
}

/** Makes one step of all those from `start` on, for a change that was made a folder at a time. */
export function mergeUndoSteps(steps: UndoStep[], start: number, summary: ChangeSummary): void {
  const parts = steps.splice(start).reverse();
  if (parts.length === 0) return;
  steps.push({
    summary,
    async revert(context) {
      let location: MessageLocation | undefined;
      for (const part of parts) {
        try {
          location = (await part.revert(context)) ?? location;
        } catch (error) {
          // What is lost in one folder must not keep the others from coming back.
          if (!(error instanceof UserError) || parts.length === 1) throw error;
          context.warn(error.message);
        }
      }
      return location;
    },
  });
}

/** "407" for one message, else such as "3 messages". */
export function describeMessages(numbers: NumberSet): string {
  return numbers.size === 1 ? `${numbers.first}` : `${numbers.size} messages`;
}

/** For work that must not be left half done: it shows progress, but Esc does not stop it. */
export function uncancellable<Context extends MailContext>(context: Context): Context {
  return { ...context, pacer: new Pacer(undefined, context.pacer.report) };
}

/** A packed file's numbers and sequences end when it is closed, and it may have been rewritten. */
export function assertStillOpen(context: FilingContext, folder: Folder): void {
  if (!folder.files && !folder.backups && folder !== context.openFolder)
    throw new UserError(`${folder.name} is no longer open`);
}

export function locationIn(folder: Folder, number: number | undefined): MessageLocation | undefined {
  return number === undefined ? undefined : { folder, number };
}

/** The numbers that messages of one folder have now, by those that they had. */
export async function currentNumbers(
  context: MailContext,
  messages: readonly MessageRef[],
): Promise<Map<number, number>> {
  const found = await locate(messages, uncancellable(context).pacer);
  const numbers = new Map<number, number>();
  for (const [index, { number: former }] of messages.entries()) {
    const now = found[index];
    if (now) numbers.set(former, now.number);
  }
  return numbers;
}
