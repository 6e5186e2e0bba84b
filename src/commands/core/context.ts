import type { Pacer } from "../../base/pacer.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { View } from "./view.ts";

/** Standard output in a shell; the pager or the bottom line in the reader. */
export interface Output {
  /** Writes as given: text from mail must have been made safe by the caller. */
  write(data: string | Uint8Array): void;
  /** Whether this is the user's terminal, in a shell. */
  readonly isTerminal: boolean;
  readonly columns: number;
}

export interface Completions {
  /** Where the word starts. Each candidate replaces the text from here to the cursor. */
  start: number;
  /** In order, and quoted where they need it. A directory ends with a slash. */
  candidates: string[];
}

export interface AskOptions {
  /** Hides what is typed. */
  secret?: boolean;
  /** Reads the line as the terminal gives it, with no editing of ours. */
  plain?: boolean;
  /** Earlier answers, newest first, for the arrow keys. The answer is added to it. */
  history?: string[];
  /** What Tab offers. */
  complete?(textBeforeCursor: string): Promise<Completions>;
}

/** One step that `undo` takes back. */
export interface UndoStep {
  /** What was done, such as "Refiled 407 to +archive". */
  description: string;
  revert(context: CommandContext): Promise<void>;
}

/** All that a command may touch, so that it runs the same in a shell, in msh and in the reader. */
export interface CommandContext {
  readonly store: MailStore;
  readonly out: Output;
  readonly pacer: Pacer;
  /** Reports a problem that does not stop the command. The text is made safe here. */
  warn(message: string): void;
  /** Standard input. It is empty in the reader. */
  input(): AsyncIterable<Buffer>;
  /** Whether there is a person to answer questions. */
  readonly interactive: boolean;
  /** One line from the user; undefined at the end of input, or if they back out. */
  ask(prompt: string, options?: AskOptions): Promise<string | undefined>;
  /** A yes-or-no question, given with its question mark. */
  confirm(question: string): Promise<boolean>;
  /** Gives `work` the real terminal, for an editor or a pager. */
  lendTerminal<Result>(work: () => Promise<Result>): Promise<Result>;
  /** In a shell: runs `work` with a pacer that Ctrl-C stops, rather than the whole program. */
  interruptible?<Result>(work: (pacer: Pacer) => Promise<Result>): Promise<Result>;
  /** The folder that msh or the reader has open, which takes the place of Current-Folder. */
  readonly openFolder?: Folder;
  /** What can be undone, oldest first. Only msh and the reader keep this. */
  readonly undoSteps?: UndoStep[];
  /** Only in the reader, and not while output is redirected. */
  readonly view?: View;
  /** The reader's view while output is redirected: its cursor and selection still name the messages. */
  readonly hiddenView?: View;
}
