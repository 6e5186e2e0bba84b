import type { Pacer } from "../../base/pacer.ts";
import type { FilingContext } from "../../mail/filing/undo.ts";
import type { Grammar } from "../../profile/switches.ts";
import { safeLine } from "../../text/safe.ts";
import type { View } from "./view.ts";

/** Standard output in a shell; the pager or the bottom line in the reader. */
export interface Output {
  /** Writes as given: text from mail must have been made safe by the caller. */
  write(data: string | Uint8Array): void;
  /** Whether this is the user's terminal, in a shell. */
  readonly isTerminal: boolean;
  readonly columns: number;
}

/** What checking a command line needs of a table of commands. */
export type GrammarTable = Readonly<Record<string, () => Promise<Grammar>>>;

/** All that a command may touch, so that it runs the same in a shell, in msh and in the reader. */
export interface CommandContext extends FilingContext {
  readonly out: Output;
  /** Standard input. It is empty in the reader. */
  input(): AsyncIterable<Buffer>;
  /** In a shell: runs `work` with a pacer that Ctrl-C stops, rather than the whole program. */
  interruptible?<Result>(work: (pacer: Pacer) => Promise<Result>): Promise<Result>;
  /** In a shell: runs `work`, which prints nothing, with a pacer whose progress shows on the terminal. */
  withProgress?<Result>(work: (pacer: Pacer) => Promise<Result>): Promise<Result>;
  /** The commands that a key can run. They are defined above this layer. */
  loadReaderCommands?(): Promise<GrammarTable>;
  /** Only in the reader, and not while output is redirected. */
  readonly view?: View;
  /** The view while output is redirected. Its cursor and selection still choose the messages. */
  readonly hiddenView?: View;
}

/** Says what a command did: on the reader's bottom line, or else on standard output. */
export function announce({ view, out }: CommandContext, text: string): void {
  if (view) view.announce(text);
  else out.write(`${safeLine(text)}\n`);
}

/** A question for `confirm`, with "(y/n)" after it. The reader's prompt adds that by itself. */
export function yesOrNo({ view }: CommandContext, question: string): string {
  return view ? question : `${question} (y/n)`;
}

/** Whether a typed answer agrees. The end of input does not. */
export function isYes(answer: string | undefined): boolean {
  return /^\s*y/i.test(answer ?? "");
}
