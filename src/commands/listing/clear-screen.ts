import { loadTerminfo } from "../../terminfo/load.ts";
import { attributeEscape } from "../../terminfo/styles.ts";
import type { CommandContext } from "../core/context.ts";

/** Clears a terminal; in a pipe or a file, starts a new page. */
export function clearScreen({ out, store: { env } }: CommandContext): void {
  out.write((out.isTerminal && attributeEscape(loadTerminfo(env.TERM, env), "clear")) || "\f");
}
