import { Readable } from "node:stream";
import type { CommandTable } from "../commands/core/command.ts";
import type { CommandContext } from "../commands/core/context.ts";
import type { View } from "../commands/core/view.ts";
import { runLine } from "../commands/prompt/run-line.ts";
import { readerTable, traitsOf } from "./commands/table.ts";
import type { Reader } from "./reader.ts";
import { LinePrompt, type Prompt, YesNoPrompt } from "./state/prompts.ts";
import type { Task, TaskKind } from "./tasks.ts";
import type { Terminal } from "./terminal/terminal.ts";
import { ReaderView } from "./view.ts";

export type Work = (context: ReaderContext) => Promise<unknown> | unknown;

/** What a running task may ask of whatever runs it. */
export interface Host {
  readonly terminal: Terminal;
  start(kind: TaskKind, work: Work): Promise<void>;
  /** The state has changed: draw it, and see whether waiting keys can run. */
  changed(): void;
  quit(): void;
}

/** A command's context in the reader, with what the reader's own commands need besides. */
export interface ReaderContext extends CommandContext {
  readonly reader: Reader;
  readonly host: Host;
  readonly view: View;
  readonly commands: CommandTable;
  /** Runs a command line, and catches up with whatever it did to the open folder. */
  runLine(line: string): Promise<void>;
  /** Puts a word on the bottom line. */
  say(text: string, isError?: boolean): void;
  /** Opens a prompt, and gives its answer; undefined if the user backs out. */
  prompt(prompt: Prompt): Promise<string | undefined>;
}

/** What the command prints is added to `printed`. */
export function readerContext(reader: Reader, host: Host, task: Task, printed: Buffer[]): ReaderContext {
  const prompt = (question: Prompt): Promise<string | undefined> =>
    task.waitForUser(
      () =>
        new Promise((resolve) => {
          question.onAnswer = (answer) => {
            reader.prompts.shift();
            resolve(answer);
          };
          reader.prompts.push(question);
          host.changed();
        }),
    );

  const context: ReaderContext = {
    reader,
    host,
    prompt,
    commands: readerTable,
    say: (text, isError) => reader[task.kind === "unattended" ? "mention" : "say"](text, isError),
    async runLine(line) {
      try {
        await runLine(context, line, readerTable);
      } catch (error) {
        // The error already names its command, which a command that ran it must not do again.
        reader.report(error, context.warn);
      }
      if (!traitsOf(line).light) reader.reporting(() => reader.open.sync());
    },
    store: reader.store,
    pacer: task.pacer,
    undoSteps: reader.undoSteps,
    view: new ReaderView(reader, () => context),
    get openFolder() {
      return reader.open.folder;
    },
    out: {
      write: (data) => void printed.push(Buffer.from(data)),
      isTerminal: false,
      columns: host.terminal.columns - 1,
    },
    warn: (message) => context.say(message, true),
    input: () => Readable.from([]),
    interactive: task.kind !== "unattended",
    ask: (label, options) => prompt(new LinePrompt(label, { secret: options?.secret })),
    confirm: async (question) => (await prompt(new YesNoPrompt(`${question} (y/n) `))) !== undefined,
    lendTerminal: (work) => task.waitForUser(() => host.terminal.lend(work)),
  };
  return context;
}
