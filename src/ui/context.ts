import type { CommandTable } from "../commands/core/command.ts";
import type { CommandContext } from "../commands/core/context.ts";
import type { View } from "../commands/core/view.ts";
import type { Reader } from "./reader.ts";
import type { Screens } from "./screens/screen.ts";
import type { Prompt } from "./state/prompts.ts";
import type { TaskKind } from "./tasks.ts";
import type { Terminal } from "./terminal/terminal.ts";

export type Work = (context: ReaderContext) => Promise<unknown> | unknown;

/** What a running task may ask of whatever runs it. */
export interface Host {
  readonly terminal: Terminal;
  readonly screens: Screens;
  start(kind: TaskKind, work: Work): Promise<void>;
  /** The state has changed: draw it, and see whether waiting keys can run. */
  changed(): void;
  /** Mail may have been added, moved or marked. */
  mailChanged(): void;
  /** Lets the work behind the keys finish, and leaves. */
  quit(context: ReaderContext): Promise<void>;
}

/** A command's context in the reader, with what the reader's own commands need besides. */
export interface ReaderContext extends CommandContext {
  readonly reader: Reader;
  readonly host: Host;
  readonly screens: Screens;
  readonly view: View;
  readonly commands: CommandTable;
  /** Runs a command line, and catches up with whatever it did to the open folder. */
  runLine(line: string): Promise<void>;
  /** Puts a word on the bottom line. */
  say(text: string, isError?: boolean): void;
  /** Opens a prompt, and gives its answer; undefined if the user backs out. */
  prompt(prompt: Prompt): Promise<string | undefined>;
}
