import { Readable } from "node:stream";
import { runLine } from "../commands/prompt/run-line.ts";
import { readerTable, traitsOf } from "./commands/table.ts";
import type { Host, ReaderContext } from "./context.ts";
import type { Reader } from "./reader.ts";
import { LinePrompt, type Prompt, YesNoPrompt } from "./state/prompts.ts";
import type { Task } from "./tasks.ts";
import { ReaderView } from "./view.ts";

/** What the command prints is added to `printed`. */
export function readerContext(reader: Reader, host: Host, task: Task, printed: Buffer[]): ReaderContext {
  let hasFailed = false;
  const prompt = (question: Prompt, signal?: AbortSignal): Promise<string | undefined> =>
    task.waitForUser(
      () =>
        new Promise((resolve) => {
          question.onAnswer = (answer) => {
            reader.prompts = reader.prompts.filter((other) => other !== question);
            hasFailed ||= answer === undefined;
            host.changed();
            resolve(answer);
          };
          signal?.addEventListener("abort", () => question.onAnswer(undefined));
          reader.prompts.push(question);
          host.changed();
        }),
    );

  const context: ReaderContext = {
    reader,
    host,
    screens: host.screens,
    prompt,
    commands: readerTable,
    loadReaderCommands: async () => readerTable,
    say(text, isError) {
      if (task.kind !== "unattended") reader.say(text, isError);
      // An unattended task's notice must not hide a screen's key hints.
      else if (!host.screens.top) reader.sayUnattended(text, isError);
    },
    async runLine(line) {
      try {
        const status = await runLine(context, line, readerTable);
        hasFailed ||= status !== 0;
      } catch (error) {
        hasFailed = true;
        // Report it here: if rethrown, the calling command would add its own name as a second prefix.
        reader.reportError(error, context.warn);
      }
      if (traitsOf(line).isReadOnly) return;
      reader.reportingErrors(() => reader.open.refresh());
      if (task.kind === "foreground") host.mailChanged();
    },
    get hasFailed() {
      return hasFailed;
    },
    store: reader.store,
    pacer: task.pacer,
    undoSteps: reader.undoSteps,
    get editedPaths() {
      return reader.draftsInEditors.map(({ path }) => path);
    },
    view: new ReaderView(reader, () => context),
    get openFolder() {
      return reader.folder;
    },
    out: {
      write: (data) => void printed.push(Buffer.from(data)),
      isTerminal: false,
      columns: host.terminal.columns - 1,
    },
    warn(message) {
      hasFailed = true;
      context.say(message, true);
    },
    input: () => Readable.from([]),
    interactive: task.kind !== "unattended",
    ask: (label, { secret, complete, signal } = {}) =>
      prompt(new LinePrompt(label, { secret, complete }), signal),
    confirm: async (question) => (await prompt(new YesNoPrompt(`${question} (y/n) `))) !== undefined,
    lendTerminal: (work) => task.waitForUser(() => host.terminal.lend(work)),
  };
  return context;
}
