import { selectInFolders } from "../../commands/core/selection.ts";
import type { Host } from "../context.ts";
import type { Reader } from "../reader.ts";
import { askShellLine, runShellLine } from "../shell.ts";
import { defineReaderCommand } from "./command.ts";

export const pipe = defineReaderCommand({
  summary: "Give the message, or each selected one in the order of the list, to a shell command.",
  usage: "['command']",
  completes: "file",
  switches: { mbox: { help: "run it once, with all the messages as one mbox" } },
  async run(context, args) {
    const line =
      args.words.join(" ") ||
      (await askShellLine(context, args.flag("mbox") ? "Pipe as an mbox to: " : "Pipe to: "));
    if (!line?.trim()) return;
    // This refuses an empty list, and messages that another program has changed.
    selectInFolders(context, undefined, []);
    const { list, source } = context.reader.open;
    const messages = list.chosenInOrder().map((entry) => source.asFolder.message(entry));
    const { packed } = await import("../../store/packed/pack.ts");
    const { withFromLinesEncoded } = await import("../../mime/write/reencode.ts");
    function* mbox(): Generator<Buffer> {
      // git am would keep the > of an escaped From line, but it decodes quoted-printable.
      for (const message of messages) yield packed(withFromLinesEncoded(message.readAll()), "mbox");
    }
    const { Readable } = await import("node:stream");
    const inputs = args.flag("mbox")
      ? [() => Readable.from(mbox())]
      : messages.map((message) => () => message.stream());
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
