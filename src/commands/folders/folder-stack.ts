import { UserError } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";

const ENTRY = "Folder-Stack";

/** The stack, from its top. */
export function folderStack(store: MailStore): string[] {
  return store.context.get(ENTRY)?.match(/\S+/g) ?? [];
}

function saveStack(store: MailStore, stack: string[]): void {
  store.context.set(ENTRY, stack.join(" ") || undefined);
}

/** Puts `current` on the stack, and returns the folder to go to: `given`, or else the former top. */
export function pushFolder(store: MailStore, current: string, given: string | undefined): string {
  if (/\s/.test(current)) throw new UserError(`the folder stack cannot hold "${current}", which has a space`);
  const stack = folderStack(store);
  const target = given ?? stack.shift();
  if (target === undefined) throw new UserError("no other folder");
  const { name } = store.folder(target);
  saveStack(store, [current, ...stack]);
  return name;
}

/** Takes the top off the stack, and returns it. */
export function popFolder(store: MailStore): string {
  const [top, ...rest] = folderStack(store);
  if (top === undefined) throw new UserError("folder stack empty");
  saveStack(store, rest);
  return top;
}
