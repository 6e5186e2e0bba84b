// The terminal's own erase and kill keys, which only stty can change from Node.
import { spawnSync } from "node:child_process";
import { UserError } from "../../base/errors.ts";
import type { CommandContext } from "../core/context.ts";

export interface EditingKeys {
  erase: string | undefined;
  kill: string | undefined;
}

function characterOf(name: string, given: string): string {
  const [, octal] = /^\\([0-7]{1,3})$/.exec(given) ?? [];
  const character = octal ? String.fromCharCode(Number.parseInt(octal, 8)) : given;
  if (/^[\x01-\x7f]$/.test(character)) return character;
  throw new UserError(`bad argument -${name} ${given}: expected one ASCII character, or \\nnn in octal`);
}

function stty({ store }: CommandContext, words: string[]): string {
  const { status, stdout } = spawnSync("stty", words, {
    env: store.env,
    stdio: ["inherit", "pipe", "ignore"],
  });
  if (status !== 0) throw new UserError("unable to set the terminal's erase and kill keys with stty");
  return stdout.toString().trim();
}

export async function withEditingKeys(
  context: CommandContext,
  keys: EditingKeys,
  work: () => Promise<void>,
): Promise<void> {
  const words = Object.entries(keys).flatMap(([name, given]) =>
    given ? [name, characterOf(name, given)] : [],
  );
  if (words.length === 0 || !context.interactive || context.view) return work();
  const before = stty(context, ["-g"]);
  stty(context, words);
  try {
    await work();
  } finally {
    stty(context, [before]);
  }
}
