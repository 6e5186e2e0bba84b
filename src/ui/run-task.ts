import { BY_NUMBER } from "../mail/lists/order.ts";
import { NumberSet } from "../store/number-set.ts";
import { decodeText } from "../text/charset.ts";
import { safeText } from "../text/safe.ts";
import { textWidth } from "../text/width.ts";
import type { Host, ReaderContext, TaskBody } from "./context.ts";
import type { Reader } from "./reader.ts";
import { TextScreen } from "./screens/text-screen.ts";
import { showEntry } from "./show-entry.ts";
import type { ShownList } from "./state/shown-list.ts";
import { span } from "./styled-line.ts";
import { readerContext } from "./task-context.ts";
import { Task, type TaskKind } from "./tasks.ts";

class OutputScreen extends TextScreen {
  constructor(lines: readonly string[]) {
    super("Output", { length: lines.length, line: (index) => [span(lines[index] ?? "")] });
  }
}

/** One short line goes on the bottom line, and anything more in the pager. */
function showOutput({ reader, screens, out }: ReaderContext, printed: Buffer[]): void {
  const text = safeText(decodeText(Buffer.concat(printed))).trimEnd();
  if (text === "") return;
  if (!text.includes("\n") && textWidth(text) < out.columns) {
    reader.say(text);
    return;
  }
  if (screens.top instanceof OutputScreen) screens.close(screens.top);
  screens.open(new OutputScreen(text.split("\n")));
}

/** The message pane always shows the message under the cursor. */
async function followCursor(context: ReaderContext): Promise<void> {
  const { reader } = context;
  const { cursor } = reader.open.list;
  if (!reader.message || reader.message.key === reader.open.current?.key) return;
  if (cursor === undefined) reader.message = undefined;
  else await showEntry(context, cursor);
}

/** Sorts a newly opened list before the next key acts on it. */
async function arrangeNewList({ reader, pacer }: ReaderContext, before: ShownList): Promise<void> {
  const { open } = reader;
  if (open === before || !open.needsArranging) return;
  try {
    await open.arrange(open.order, pacer);
  } catch (error) {
    // The sort was cancelled, so the top line must not show its order.
    open.order = { ...BY_NUMBER, reversed: open.order.reversed };
    throw error;
  }
}

async function reportingFailure(reader: Reader, work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    reader.reportError(error);
  }
}

/** Runs a task, and shows its output and errors. Only a bug of ours is thrown. */
export async function runTask(reader: Reader, host: Host, kind: TaskKind, work: TaskBody): Promise<void> {
  const task = new Task(kind, host.changed);
  const printed: Buffer[] = [];
  const context = readerContext(reader, host, task, printed);
  const listBefore = reader.open;
  const undoSteps = reader.undoSteps.length;
  reader.tasks.add(task);

  await reportingFailure(reader, () => work(context));
  if (kind === "foreground") {
    if (reader.undoSteps.length > undoSteps) {
      reader.open.select(NumberSet.empty);
      reader.say(`${reader.keyFor("undo") ?? ":undo"} undoes it.`);
    }
    await reportingFailure(reader, () => arrangeNewList(context, listBefore));
    await reportingFailure(reader, () => followCursor(context));
  }
  showOutput(context, printed);
  task.stopSlowTimer();
  reader.tasks.delete(task);
  host.changed();
}
