import { Pacer } from "../base/pacer.ts";
import type { Command } from "../commands/core/command.ts";
import { findCommand } from "../commands/table.ts";
import type { MailStore } from "../store/mail-store.ts";
import type { Host, ReaderContext, TaskBody } from "./context.ts";
import { Dispatcher } from "./dispatcher.ts";
import { Frame } from "./draw/frame.ts";
import { titleOf } from "./draw/top-line.ts";
import type { Background } from "./live/background.ts";
import { Pictures } from "./picture/pictures.ts";
import { Reader, type ReaderOptions } from "./reader.ts";
import { runTask } from "./run-task.ts";
import { Screens } from "./screens/screen.ts";
import type { TaskKind } from "./tasks.ts";
import type { Capabilities } from "./terminal/capabilities.ts";
import { Terminal } from "./terminal/terminal.ts";

/** A larger folder is first shown by number, and sorted in the background. */
const MAX_ARRANGED_AT_START = 2000;

/** Connects the reader's state to the terminal, and runs until the user quits. */
class App implements Host {
  readonly terminal: Terminal;
  readonly pictures: Pictures;
  readonly screens = new Screens();
  private readonly dispatcher: Dispatcher;
  private readonly frame: Frame;
  private readonly quitSteps: TaskBody[] = [];
  private background: Background | undefined;
  private prefetching: NodeJS.Immediate | undefined;
  private needsDrawing = false;

  constructor(
    private readonly reader: Reader,
    showsPictures: boolean | undefined,
    private readonly onQuit: () => void,
  ) {
    this.dispatcher = new Dispatcher(reader, this, () => this.draw());
    this.frame = new Frame(reader, this.screens, (work) => this.dispatcher.accept({ kind: "mouse", work }));
    this.terminal = new Terminal(reader.capabilities, {
      key: (key, sequence) =>
        this.dispatcher.accept(
          key === undefined ? { kind: "unnamed", sequence } : { kind: "key", key, sequence },
        ),
      paste: (text) => this.dispatcher.accept({ kind: "paste", text }),
      takesText: () => reader.prompts.length > 0 || this.screens.top?.editor !== undefined,
      isCaptured: () => this.screens.top?.capture !== undefined,
      forwardSignal: (signal) => this.signalEditors(signal),
      invalidated: this.changed,
    });
    this.pictures = new Pictures(this.terminal, this.changed, showsPictures);
    this.draw();
    // Watchers and services load after the first frame, to keep startup fast.
    setImmediate(async () => {
      const { Background } = await import("./live/background.ts");
      this.background = new Background(reader, this);
    });
  }

  start(kind: TaskKind, work: TaskBody): Promise<void> {
    return runTask(this.reader, this, kind, work);
  }

  mailChanged(): void {
    for (const service of this.background?.services.running ?? []) service.mailChanged?.();
  }

  beforeQuit(work: TaskBody): void {
    this.quitSteps.push(work);
  }

  async quit(context: ReaderContext): Promise<void> {
    const editors = this.reader.draftsInEditors.length;
    const warning =
      editors > 1 ? `${editors} drafts are still in editors.` : "A draft is still in the editor.";
    if (editors > 0 && !(await context.confirm(`${warning} Quit all the same?`))) return;
    for (const step of this.quitSteps) await step(context);
    for (const service of this.background?.services.running ?? []) await service.beforeQuit?.(context);
    // The shell would read the terminal's late answer as typed input.
    await this.terminal.graphics.pending;
    this.onQuit();
  }

  readonly changed = (): void => {
    if (this.needsDrawing) return;
    this.needsDrawing = true;
    setImmediate(() => {
      this.draw();
      this.background?.updateWatchers();
      void this.dispatcher.drain();
    });
  };

  private signalEditors(signal: NodeJS.Signals): Promise<unknown> | undefined {
    const ends = this.reader.openDrafts.flatMap(({ signalEditor }) => signalEditor?.(signal) ?? []);
    return ends.length > 0 ? Promise.all(ends) : undefined;
  }

  private draw(): void {
    const { terminal } = this;
    if (!this.needsDrawing) return;
    this.needsDrawing = false;
    terminal.render(
      this.frame.panes({ width: terminal.columns, height: terminal.rows }),
      this.reader.settings.theme,
    );
    this.pictures.update();
    terminal.setModes(this.screens.top?.capture?.modes);
    terminal.setTitle(titleOf(this.reader));
    clearImmediate(this.prefetching);
    this.prefetchRows();
  }

  /** Formats the neighbouring pages one row per event-loop turn, so that input is not delayed. */
  private prefetchRows(): void {
    this.prefetching = setImmediate(() => {
      if (this.frame.listLayout.prefetchRow()) this.prefetchRows();
    });
  }
}

export async function runReader(
  store: MailStore,
  capabilities: Capabilities,
  options: ReaderOptions,
): Promise<void> {
  const scan = (await findCommand("scan")) as Command;
  const reader = new Reader(store, capabilities, scan, options);
  const { open } = reader;
  if (open.needsArranging && open.list.existing.size <= MAX_ARRANGED_AT_START)
    await open.arrange(open.order, new Pacer());
  // `Terminal` restores the terminal when the process exits.
  await new Promise<void>((quit) => new App(reader, options.pictures, quit));
}
