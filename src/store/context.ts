import type { Pacer } from "../base/pacer.ts";
import type { MailStore } from "./mail-store.ts";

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
  /** Withdraws the question, which then gives undefined. */
  signal?: AbortSignal;
  /** What Tab offers. */
  complete?(textBeforeCursor: string): Promise<Completions>;
}

/** What code with no screen may ask of its caller, which is a shell or the reader. */
export interface MailContext {
  readonly store: MailStore;
  readonly pacer: Pacer;
  /** Reports a problem that does not stop the work. The text is made safe here. */
  warn(message: string): void;
  /** Whether there is a person to answer questions. */
  readonly interactive: boolean;
  /** One line from the user; undefined at the end of input, or if they back out. */
  ask(prompt: string, options?: AskOptions): Promise<string | undefined>;
  /** A yes-or-no question, given with its question mark. */
  confirm(question: string): Promise<boolean>;
  /** Gives `work` the real terminal, for an editor or a pager. */
  lendTerminal<Result>(work: () => Promise<Result>): Promise<Result>;
}
