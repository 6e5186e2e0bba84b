import type { CommandContext } from "../commands/core/context.ts";
import { setUp } from "../commands/setup/add-account.ts";
import { MailStore } from "../store/mail-store.ts";
import { openDemo } from "./demo.ts";

const MENU = `
  d  try the demo, on throwaway sample mail
  s  set up your own mail in ~/Mail
  q  quit

`;

/** Opens the demo if asked to, and otherwise offers the demo or setup. Undefined if the user quits. */
export async function runFirstTime(
  context: CommandContext,
  wantsDemo = false,
): Promise<MailStore | undefined> {
  const { store, out } = context;
  if (wantsDemo) return openDemo(store.env);
  out.write(`tmh reads mail in MH folders.\nIt found no profile at ${store.profile.path}.\n${MENU}`);
  for (;;) {
    const choice = ((await context.ask("Your choice (d, s or q): ")) ?? "q").trim().toLowerCase();
    if (choice.startsWith("d")) return openDemo(store.env);
    if (choice.startsWith("s")) return (await setUp(context)) ? MailStore.open(store.env) : undefined;
    if (choice.startsWith("q")) return undefined;
  }
}
