import type { CommandTable } from "../commands/core/command.ts";
import type { CommandContext } from "../commands/core/context.ts";
import type { View } from "../commands/core/view.ts";
import type { Pictures } from "./picture/pictures.ts";
import type { Reader } from "./reader.ts";
import type { Screens } from "./screens/screen.ts";
import type { Prompt } from "./state/prompts.ts";
import type { TaskKind } from "./tasks.ts";
import type { Terminal } from "./terminal/terminal.ts";

export type TaskBody = (context: ReaderContext) => Promise<unknown> | unknown;

/** What a task may ask of the application. */
export interface Host {
  readonly terminal: Terminal;
  readonly pictures: Pictures;
  readonly screens: Screens;
  start(kind: TaskKind, work: TaskBody): Promise<void>;
  /** Schedules a redraw, and runs any queued keys that were blocked. */
  changed(): void;
  /** Tells the services that messages or sequences may have changed. */
  mailChanged(): void;
  /** Has `work` run at quitting, before the services finish. It cancels quitting by throwing. */
  beforeQuit(work: TaskBody): void;
  /** Waits for the services to finish, and quits. */
  quit(context: ReaderContext): Promise<void>;
}

/** A command's context in the reader, plus what reader-only commands need. */
export interface ReaderContext extends CommandContext {
  readonly reader: Reader;
  readonly host: Host;
  readonly screens: Screens;
  readonly view: View;
  readonly commands: CommandTable;
  /** Runs a command line, and then refreshes the list. */
  runLine(line: string): Promise<void>;
  /** Whether a command of this task has failed or warned, or the user has declined one of its questions. */
  readonly hasFailed: boolean;
  /** Shows a notice on the bottom line. */
  say(text: string, isError?: boolean): void;
  /** Opens a prompt, and returns its answer; undefined if the user cancels. */
  prompt(prompt: Prompt): Promise<string | undefined>;
}
