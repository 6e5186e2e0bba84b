import { selectInFolders } from "../../commands/core/selection.ts";
import type { Host } from "../context.ts";
import type { Reader } from "../reader.ts";
import { askShellLine, runShellLine } from "../shell.ts";
import { defineReaderCommand } from "./command.ts";

export const pipe = defineReaderCommand({
  summary: "Give the message, or each selected one, to a shell command.",
  usage: "['command']",
  completes: "file",
  async run(context, args) {
    const line = args.words.join(" ") || (await askShellLine(context, "Pipe to: "));
    if (!line?.trim()) return;
    const inputs = selectInFolders(context, undefined, []).flatMap(({ folder, numbers }) =>
      numbers.toArray().map((number) => () => folder.message(number).stream()),
    );
    await runShellLine(context, line, inputs);
  },
});

export const shell = defineReaderCommand({
  summary: "Run a shell command, or with none a shell. The cursor's message is cur there.",
  usage: "['command']",
  completes: "file",
  async run(context, args) {
    const { reader, store } = context;
    const line = args.words.join(" ") || (await askShellLine(context, "!"));
    if (line === undefined) return;
    const { folder } = reader;
    reader.makeFolderCurrent(folder);
    reader.reportingErrors(() => {
      folder.updateSequences((sequences) => {
        sequences.current = context.view.cursor ?? sequences.current;
      });
    });
    if (line.trim() !== "") return runShellLine(context, line, [() => undefined]);
    const { runOnTerminal } = await import("../../system/programs.ts");
    await runOnTerminal(context, [store.env.SHELL || "/bin/sh"]);
  },
});

/** Runs `inc` in the background, unless it is running already. */
export function fetchMail(reader: Reader, host: Host, kind: "background" | "unattended"): void {
  if (reader.isFetching) return;
  reader.isFetching = true;
  void host.start(kind, (context) =>
    context.runLine("inc").finally(() => {
      reader.isFetching = false;
    }),
  );
}

export const fetch = defineReaderCommand({
  summary: "Run inc in the background.",
  isReadOnly: true,
  run: ({ reader, host }) => fetchMail(reader, host, "background"),
});
