// The profile's add-hook, del-hook and ref-hook, which run for each message that comes, goes or moves.
import { Cancelled, explainOrThrow } from "../base/errors.ts";
import { commandLineOf } from "../system/command-line.ts";
import type { MailContext } from "./context.ts";

/** `add` follows a message's arrival and `del` precedes its removal. `ref` gets the old path and the new. */
export type Hook = "add" | "del" | "ref";

/** A hook that fails for one message fails for the rest, so each command warns once. */
const warned = new WeakSet<MailContext["pacer"]>();

export function hasHook({ store }: Pick<MailContext, "store">, hook: Hook): boolean {
  return Boolean(store.profile.get(`${hook}-hook`));
}

async function failureOf(
  context: MailContext,
  program: string,
  paths: string[],
): Promise<string | undefined> {
  const { runForOutput } = await import("../system/programs.ts");
  try {
    const { failure, output } = await runForOutput(context, commandLineOf(program, paths));
    if (output.length > 0) context.warn(output.toString().trimEnd());
    return failure && `${program} ${failure}`;
  } catch (error) {
    // The caller notices Esc at a point where it is safe to stop.
    if (error instanceof Cancelled) return undefined;
    return explainOrThrow(error);
  }
}

/** Runs a hook, if the profile has it. As in nmh, its failure is only a warning. */
export async function runHook(context: MailContext, hook: Hook, ...paths: string[]): Promise<void> {
  const { store, pacer } = context;
  const program = store.profile.get(`${hook}-hook`);
  const failure = program && (await failureOf(context, program, paths));
  if (!failure || warned.has(pacer)) return;
  warned.add(pacer);
  context.warn(store.profile.get("msg-hook") || `${hook}-hook: ${failure}`);
}

/** Runs `add` or `del` for each of some messages of a folder. */
export async function runHookForEach(
  context: MailContext,
  hook: "add" | "del",
  folder: { messagePath(number: number): string },
  numbers: Iterable<number>,
): Promise<void> {
  if (!hasHook(context, hook)) return;
  for (const number of numbers) await runHook(context, hook, folder.messagePath(number));
}
