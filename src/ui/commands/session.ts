import { UserError } from "../../base/errors.ts";
import { LAYOUTS } from "../../commands/core/reader-switches.ts";
import { NumberSet } from "../../store/number-set.ts";
import { noSuchTheme, ThemeFile } from "../../store/theme-file.ts";
import type { ReaderContext } from "../context.ts";
import type { Reader } from "../reader.ts";
import { arrangementFor, nextLayout } from "../state/layout.ts";
import { LinePrompt } from "../state/prompts.ts";
import { defineReaderCommand, oneOf } from "./command.ts";
import { leaveOpenFolder } from "./folders.ts";

/** Closes the top screen, the message, the selection, the limit or the results. False if none is open. */
async function closeInnermost(context: ReaderContext): Promise<boolean> {
  const { reader, screens } = context;
  const { list } = reader.open;
  const screen = screens.top;
  if (screen) {
    if ((await screen.mayClose?.(context)) !== false) screens.close(screen);
  } else if (reader.message) {
    reader.message = undefined;
  } else if (list.selection.size > 0) {
    reader.open.select(NumberSet.empty);
  } else if (list.limit) {
    context.view.limit(undefined, "");
  } else if (reader.open.source.spansFolders) {
    reader.lists.close(reader.open);
    reader.open.refresh();
  } else {
    return false;
  }
  return true;
}

function hasBackgroundTask({ tasks }: Reader): boolean {
  return [...tasks].some(({ kind }) => kind === "background");
}

async function confirmAndQuit(context: ReaderContext): Promise<void> {
  if (
    hasBackgroundTask(context.reader) &&
    !(await context.confirm("Mail is being fetched. Quit all the same?"))
  )
    return;
  try {
    await leaveOpenFolder(context);
    await context.host.quit(context);
  } catch (error) {
    // If rethrown, the error would be prefixed with "back:", which the user never typed.
    context.reader.reportError(error);
  }
}

export const widen = defineReaderCommand({
  summary:
    "Close what is open, else clear the selection, else undo the limit, else leave the search results.",
  onAnyScreen: true,
  run: async (context) => void (await closeInnermost(context)),
});

export const back = defineReaderCommand({
  summary: "Like widen, but quit when there is nothing to go back from.",
  onAnyScreen: true,
  isReadOnly: true,
  async run(context) {
    if (await closeInnermost(context)) return;
    const isBusy = [...context.reader.tasks].filter(({ kind }) => kind === "foreground").length > 1;
    if (!isBusy) await confirmAndQuit(context);
  },
});

export const quit = defineReaderCommand({
  summary: "Leave the reader.",
  onAnyScreen: true,
  run: confirmAndQuit,
});

export const prompt = defineReaderCommand({
  summary: "Ask for a command line and run it.",
  usage: "['start of the line']",
  onAnyScreen: true,
  async run(context, args) {
    // A command may close every screen, which would lose unsaved edits.
    if (context.screens.mayHaveUnsavedEdits) return;
    const { completeLine } = await import("../../commands/prompt/complete.ts");
    const { open } = context.reader;
    const { renumberings } = open;
    const line = await context.prompt(
      new LinePrompt(":", {
        initial: args.words.join(" "),
        history: context.reader.history("command"),
        complete: (before) => completeLine(context, before, context.commands),
      }),
    );
    if (line === undefined) return;
    if (/\d/.test(line)) {
      // The folder watcher may not have reported a renumbering yet.
      context.reader.reportingErrors(() => open.refresh());
      if (open.renumberings !== renumberings)
        throw new UserError("not run, since the numbers changed as you typed; Up recalls the line");
    }
    await context.runLine(line);
  },
});

export const keys = defineReaderCommand({
  summary: "Show what each key does.",
  onAnyScreen: true,
  isReadOnly: true,
  async run({ reader, screens, host }) {
    const { HelpScreen } = await import("../screens/help.ts");
    const keymap = reader.settings.keymaps[screens.top?.section ?? "main"];
    if (screens.top instanceof HelpScreen) screens.close(screens.top);
    else screens.open(new HelpScreen(keymap, host.terminal.columns));
  },
});

export const workbench = defineReaderCommand({
  summary: "Try formats on this folder, and edit them with a live preview.",
  async run(context) {
    const { Workbench } = await import("../workbench/workbench.ts");
    context.screens.open(new Workbench(context));
  },
});

export const redraw = defineReaderCommand({
  summary: "Read the folder again and repaint the screen.",
  onAnyScreen: true,
  run({ reader, host }) {
    for (const folder of reader.open.source.folders) folder.refresh();
    host.terminal.redraw();
  },
});

export const suspend = defineReaderCommand({
  summary: "Go back to the shell, until fg.",
  onAnyScreen: true,
  isReadOnly: true,
  run: ({ host }) => host.terminal.suspend(),
});

export const layout = defineReaderCommand({
  summary: "Set where an open message goes, or with no word go on to the next layout.",
  usage: `[${LAYOUTS.join("|")}]`,
  completes: LAYOUTS,
  isReadOnly: true,
  run({ reader, host: { terminal } }, args) {
    const size = { width: terminal.columns, height: terminal.rows };
    reader.layout = args.words.length > 0 ? oneOf(LAYOUTS, args.words[0]) : nextLayout(reader.layout, size);
    reader.say(`Layout: ${arrangementFor(reader.layout, size)}.`);
  },
});

export const theme = defineReaderCommand({
  summary: "Try a theme, until the reader ends. Your tmh.theme still applies over it.",
  usage: "[name]",
  completes: ["dark", "light"],
  run({ reader }, args) {
    const [name] = args.words;
    if (name !== undefined && !new ThemeFile(reader.store, name).hasBase) throw noSuchTheme(name);
    reader.chosenTheme = name;
    reader.reloadSettings();
  },
});
