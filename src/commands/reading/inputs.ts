import { basename, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { attempt, Cancelled, explainOrThrow, UserError } from "../../base/errors.ts";
import { Region } from "../../mime/region.ts";
import type { Folder } from "../../store/folder.ts";
import { MessageFile, type StoredMessage } from "../../store/message.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import {
  chooseFolder,
  recordUse,
  type Selection,
  type SequenceEffects,
  selectMessages,
} from "../core/selection.ts";

/** A message that a command was asked to work on. */
export interface InputMessage {
  message: StoredMessage;
  /** Its number, or the last part of its file's name. */
  name: string;
  /** Undefined for one given as a file. */
  folder?: Folder;
}

export function inputsIn({ folder, numbers }: Selection): InputMessage[] {
  return [...numbers].map((number) => ({ message: folder.message(number), name: String(number), folder }));
}

export async function fileInput(context: CommandContext, file: string): Promise<InputMessage> {
  if (file === "-") {
    return { message: Region.holding("standard input", await buffer(context.input())), name: "stdin" };
  }
  const message = new MessageFile(resolve(context.store.expandHome(file)));
  const { size } = attempt(`read ${file}`, () => message.stat());
  // A pipe has no size, and can be read only once.
  return { message: size > 0 ? message : Region.holding(file, message.readAll()), name: basename(file) };
}

/** The messages of `[+folder] [msgs]` or of `-file`. Unless told otherwise, the last becomes current. */
export async function chooseInputs(
  context: CommandContext,
  args: Arguments<"file">,
  effects: SequenceEffects = {},
): Promise<InputMessage[]> {
  const file = args.text("file");
  if (file !== undefined) {
    if (args.words.length > 0) throw new UserError("cannot specify msg and file at same time!");
    return [await fileInput(context, file)];
  }
  const selection = selectMessages(context, chooseFolder(context, args.folder), args.words, "cur");
  recordUse(context, selection, { current: selection.numbers.last, ...effects });
  return inputsIn(selection);
}

/** Runs `work` on each item, warning of failures and carrying on. Returns the number of failures. */
export async function attemptEach<Item>(
  context: CommandContext,
  items: readonly Item[],
  work: (item: Item) => Promise<void>,
): Promise<number> {
  let failures = 0;
  for (const [done, item] of items.entries()) {
    if (context.pacer.due) await context.pacer.pause({ label: "Reading", done, total: items.length });
    try {
      await work(item);
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      context.warn(explainOrThrow(error));
      failures++;
    }
  }
  return failures;
}
