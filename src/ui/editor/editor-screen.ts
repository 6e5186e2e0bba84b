// The screen of a running editor, with the original beside it in a wide window.

import type { Environment } from "../../base/environment.ts";
import type { CommandLine } from "../../system/command-line.ts";
import type { ProgramExit } from "../../system/programs.ts";
import { loadTerminfo } from "../../terminfo/load.ts";
import type { Host, ReaderContext } from "../context.ts";
import { dividerPane } from "../draw/pager.ts";
import type { OpenMessage } from "../message/open-message.ts";
import { messagePanes } from "../message/panes.ts";
import type { Area, InputCapture, Screen } from "../screens/screen.ts";
import { WHEEL_ROWS } from "../terminal/blessed-screen.ts";
import { PASTE_END, PASTE_START } from "../terminal/input.ts";
import type { TerminalModes } from "../terminal/modes.ts";
import type { Pane, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { Emulator } from "./emulator.ts";
import { PtyProgram } from "./pty.ts";
import { encodeKey, encodeMouseReport, type MouseReport, parseMouseReport } from "./xterm-input.ts";

/** Ctrl-] */
const LEAVE_SEQUENCE = "\x1d";
const MIN_COLUMNS_FOR_ORIGINAL = 160;
const TOP_LINE_ROWS = 1;
const WHEEL_BUTTONS: Readonly<Record<number, "Up" | "Down">> = { 64: "Up", 65: "Down" };

interface EditorScreenOptions {
  title: string;
  /** Reads the message that the draft answers. It is called when there is first room to show that. */
  readOriginal?(context: ReaderContext): Promise<{ message: OpenMessage; label: string }>;
}

/** The editor's terminal is an xterm, and has the pane's size. */
function paneEnvironment(env: Environment): Environment {
  const TERM = loadTerminfo("xterm-256color", env) ? "xterm-256color" : "xterm";
  return { ...env, TERM, TERMCAP: undefined, COLUMNS: undefined, LINES: undefined };
}

export class EditorScreen implements Screen, InputCapture {
  readonly title: string;
  readonly actions = [];
  readonly capture: InputCapture = this;
  /** Whether the editor has written anything, or been given a key. One with a window of its own does neither. */
  isInUse = false;
  /** Called when the editor has drawn something. */
  onOutput: (isFullScreen: boolean) => void = () => {};
  private readonly emulator: Emulator;
  private program: PtyProgram | undefined;
  private original: { message: OpenMessage; label: string } | undefined;
  private hasAskedForOriginal = false;

  constructor(
    private readonly host: Host,
    private readonly options: EditorScreenOptions,
  ) {
    this.title = options.title;
    this.emulator = new Emulator(this.editorSize(), {
      changed: () => {
        this.onOutput(this.emulator.isFullScreen);
        if (this.isShown) host.changed();
      },
      reply: (text) => this.program?.write(text),
      passThrough: (sequence) => this.isShown && host.terminal.passThrough(sequence),
    });
  }

  get isShown(): boolean {
    return this.host.screens.top === this;
  }

  get hint(): string {
    return this.showsOriginal ? "M-PgDn M-PgUp original  C-] mail" : "C-] mail";
  }

  get modes(): TerminalModes {
    const { modes } = this.emulator;
    // The wheel scrolls the original, even if the editor has no use for the mouse.
    return this.showsOriginal && modes.mouse === "none" ? { ...modes, mouse: "vt200" } : modes;
  }

  /** Runs the editor to its end. Its last line of output is added to a failure, since its pane is gone by then. */
  async run(commandLine: CommandLine, env: Environment): Promise<ProgramExit> {
    this.program = new PtyProgram(commandLine, paneEnvironment(env), this.emulator.size, (text) => {
      this.isInUse = true;
      this.emulator.write(text);
    });
    const exit = await this.program.exited;
    const reason = exit.failure && !exit.signal && (await this.emulator.lastLine());
    return reason ? { ...exit, failure: `${exit.failure}: ${reason}` } : exit;
  }

  async kill(signal: NodeJS.Signals): Promise<void> {
    this.program?.kill(signal);
    await this.program?.exited;
  }

  panes(area: Area): Pane[] {
    const { width } = this.editorSize();
    const editor: Pane = {
      bounds: { ...area, left: 0, width },
      // An editor has colours of its own, chosen for the terminal's background.
      style: theme.plain,
      layOut: (size) => this.resize(size),
      draw: () => this.emulator.draw(),
    };
    if (!this.showsOriginal) return [editor];
    const rule: Pane = { ...dividerPane({ ...area, left: width }), layOut: () => this.askForOriginal() };
    const { original } = this;
    return [
      editor,
      rule,
      ...(original ? messagePanes(original.message, area, width + 1, original.label) : []),
    ];
  }

  move(): void {}

  input(key: string | undefined, sequence: string): void {
    if (this.emulator.colorQueries.takeAnswer(sequence)) return;
    const report = parseMouseReport(sequence);
    if (report) this.mouse(report);
    else if (sequence === LEAVE_SEQUENCE) this.leave();
    else if (this.showsOriginal && (key === "M-PgDn" || key === "M-PgUp"))
      this.scrollOriginal((key === "M-PgDn" ? 1 : -1) * Math.ceil(this.emulator.size.height / 2));
    else this.send(encodeKey(key, sequence, this.emulator.inputModes.applicationCursor));
  }

  paste(text: string): void {
    this.send(this.emulator.inputModes.bracketedPaste ? PASTE_START + text + PASTE_END : text);
  }

  leave(): void {
    this.host.screens.close(this);
    this.host.changed();
  }

  private get showsOriginal(): boolean {
    return this.options.readOriginal !== undefined && this.host.terminal.columns >= MIN_COLUMNS_FOR_ORIGINAL;
  }

  private editorSize(): Size {
    const { columns, rows } = this.host.terminal;
    return {
      width: Math.max(1, this.showsOriginal ? Math.ceil(columns / 2) : columns),
      height: Math.max(1, rows - TOP_LINE_ROWS),
    };
  }

  private resize(size: Size): void {
    const { width, height } = this.emulator.size;
    if (size.width === width && size.height === height) return;
    this.emulator.resize(size);
    this.program?.resize(size);
  }

  private askForOriginal(): void {
    if (this.hasAskedForOriginal) return;
    this.hasAskedForOriginal = true;
    void this.host.start("unattended", async (context) => {
      this.original = await this.options.readOriginal?.(context);
    });
  }

  private scrollOriginal(rows: number): void {
    this.original?.message.pager.scroll(rows);
    this.host.changed();
  }

  private mouse(report: MouseReport): void {
    const { size, modes, inputModes } = this.emulator;
    const wheel = WHEEL_BUTTONS[report.button];
    const x = Math.min(report.x, size.width - 1);
    const y = Math.max(0, report.y - TOP_LINE_ROWS);
    const isInside = x === report.x && report.y >= TOP_LINE_ROWS;
    if (wheel && x < report.x) {
      this.scrollOriginal(wheel === "Up" ? -WHEEL_ROWS : WHEEL_ROWS);
    } else if (modes.mouse === "none") {
      // As terminals do for a full-screen program that does not track the mouse.
      if (wheel && this.emulator.isFullScreen)
        this.send(encodeKey(wheel, "\x1b[A", inputModes.applicationCursor).repeat(WHEEL_ROWS));
    } else if (isInside || report.isRelease) {
      this.send(encodeMouseReport({ ...report, x, y }, inputModes.sgrMouse));
    }
  }

  private send(data: string | Buffer): void {
    this.isInUse = true;
    this.program?.write(data);
  }
}
