import { commandLineOf } from "../../system/command-line.ts";
import type { CommandContext } from "../core/context.ts";
import { clearScreen } from "./clear-screen.ts";

export interface Paging {
  /** The pager; if empty, mhl waits for Return after each page itself. */
  moreproc: string;
  /** The lines in a page. */
  length: number;
  bell: boolean;
  clear: boolean;
}

/** Shows `text` on the terminal, a page at a time. */
export async function page(context: CommandContext, text: string, paging: Paging): Promise<void> {
  if (paging.moreproc) {
    const { runOnTerminal } = await import("../../system/programs.ts");
    const { failure } = await runOnTerminal(context, commandLineOf(paging.moreproc), { input: text });
    if (failure) context.warn(`${paging.moreproc} ${failure}`);
    return;
  }
  const lines = text.split(/(?<=\n)/);
  // One line of the screen is for the user's Return.
  const pageLines = Math.max(1, paging.length - 1);
  for (let start = 0; start < lines.length; start += pageLines) {
    // Ctrl-D goes on without clearing.
    const pressedReturn = start === 0 || (await context.ask("")) !== undefined;
    if (paging.clear && pressedReturn) clearScreen(context);
    context.out.write(lines.slice(start, start + pageLines).join(""));
    if (paging.bell && start + pageLines < lines.length) context.out.write("\x07");
  }
}
