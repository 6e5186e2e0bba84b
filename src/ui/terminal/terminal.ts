import { constants } from "node:os";
import type { Theme } from "../../terminfo/theme.ts";
import { safeLine } from "../../text/safe.ts";
import { toAscii } from "./ascii.ts";
import { BlessedScreen } from "./blessed-screen.ts";
import type { Capabilities } from "./capabilities.ts";
import { GraphicsQuery } from "./graphics-query.ts";
import { BRACKETED_PASTE_OFF, BRACKETED_PASTE_ON, InputSplitter } from "./input.ts";
import { terminalKeys } from "./keys.ts";
import { modeChanges, READER_MODES, type TerminalModes } from "./modes.ts";
import type { Pane } from "./pane.ts";

/** Input this soon after an unbracketed paste is part of that paste. */
const PASTE_GAP_MS = 50;
/** A single read that is longer than this is taken for a paste. */
const MAX_TYPED_AHEAD = 200;
/**
 * A SIGINT meant for a child program, or sent just before SIGCONT, may arrive this long after we retake the
 * terminal.
 */
const LATE_SIGNAL_MS = 250;
/** How long a program in a pane may take to end after a fatal signal. */
const PANE_EXIT_MS = 3000;
const MOUSE_REPORT = /^\x1b\[[<M]/;
const SAVE_TITLE = "\x1b[22;2t";
const RESTORE_TITLE = "\x1b[23;2t";
const FATAL_SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"] as const;

/** Exits with the status that a shell reports for death by `signal`. */
function exitFor(signal: NodeJS.Signals): never {
  process.exit(128 + constants.signals[signal]);
}

interface TerminalHandlers {
  /** `name` is undefined for a sequence that is no key of ours. */
  key(name: string | undefined, sequence: string): void;
  paste(text: string): void;
  /** Whether text is being typed, so that a burst with a line break in it is a paste. */
  takesText(): boolean;
  /** Whether input goes to a program in a pane, which gets mouse reports too, and everything as it comes. */
  isCaptured(): boolean;
  /** Passes a fatal signal on to the programs in panes, and waits for their end. Undefined if there are none. */
  forwardSignal(signal: NodeJS.Signals): Promise<unknown> | undefined;
  /** The screen must be drawn again. */
  invalidated(): void;
}

/** Takes over the user's terminal, and gives it back on quit, a signal, a crash, or for another program. */
export class Terminal {
  readonly graphics: GraphicsQuery;
  private readonly screen: BlessedScreen;
  private readonly splitter: InputSplitter;
  private readonly keys: ReadonlyMap<string, string | undefined>;
  private title: string | undefined;
  private modes = READER_MODES;
  private active = false;
  private unbracketedPasteUntil = 0;
  /** Set while the terminal is released and shortly after, when Ctrl-C raises SIGINT. */
  private ignoresInterrupts = false;
  private lateSignals: NodeJS.Timeout | undefined;
  private hasPendingSigterm = false;

  constructor(
    readonly capabilities: Capabilities,
    private readonly handlers: TerminalHandlers,
  ) {
    this.keys = terminalKeys(capabilities.terminfo);
    this.splitter = new InputSplitter(
      {
        sequences: (sequences) => this.receive(sequences),
        paste: (text) => handlers.paste(text),
        passesEscape: () => handlers.isCaptured(),
      },
      [...this.keys.keys()],
    );
    this.graphics = new GraphicsQuery(capabilities, {
      send: (query) => this.sendQuery(query),
      size: () => ({ width: this.columns, height: this.rows }),
      answered: () => handlers.invalidated(),
    });
    this.installExitHandlers();
    this.screen = new BlessedScreen(capabilities, () => handlers.invalidated());
    process.stdin.on("data", (bytes: Buffer) => this.splitter.write(bytes));
    process.on("SIGCONT", () => this.reacquire());
    this.acquire();
  }

  render(panes: readonly Pane[], theme: Theme): void {
    if (this.active) this.screen.render(panes, theme);
  }

  get columns(): number {
    return process.stdout.columns;
  }

  get rows(): number {
    return process.stdout.rows;
  }

  /** The original title is restored whenever the terminal is released. */
  setTitle(title: string): void {
    const { hasTitle, utf8 } = this.capabilities;
    if (!this.active || !hasTitle || title === this.title) return;
    const saving = this.title === undefined ? SAVE_TITLE : "";
    this.screen.write(`${saving}\x1b]2;${utf8 ? safeLine(title) : toAscii(title)}\x07`);
    this.title = title;
  }

  setModes(modes: TerminalModes = READER_MODES): void {
    if (!this.active) return;
    const changes = modeChanges(this.capabilities, this.modes, modes);
    if (changes !== "") this.screen.write(changes);
    this.modes = modes;
  }

  /** Sends the bell or an operating system command for a program in a pane, if the terminal would not print it. */
  passThrough(sequence: string): void {
    if (this.active && (sequence === "\x07" || this.capabilities.ignoresUnknownOsc))
      this.screen.write(sequence);
  }

  redraw(): void {
    this.screen.clear();
    this.handlers.invalidated();
  }

  /** Asks the terminal to put `text` on the clipboard (OSC 52), which works over ssh too. */
  copy(text: string): void {
    this.screen.write(`\x1b]52;c;${Buffer.from(text).toString("base64")}\x07`);
  }

  async lend<Result>(work: () => Promise<Result>): Promise<Result> {
    // The other program would read the terminal's late answer as typed input.
    if (this.graphics.pending) await this.graphics.pending;
    if (!this.active) return work();
    this.release();
    try {
      return await work();
    } finally {
      if (this.hasPendingSigterm) exitFor("SIGTERM");
      this.acquire();
    }
  }

  /** While the terminal is released: shows `prompt`, and waits for a key. */
  async waitForKey(prompt: string): Promise<void> {
    process.stdin.setRawMode(true).resume();
    process.stdout.write(prompt);
    await new Promise((resolve) => process.stdin.once("data", resolve));
    process.stdout.write("\r\n");
    process.stdin.setRawMode(false).pause();
  }

  readonly suspend = (): void => {
    this.release();
    // The whole process group, as the terminal itself would. This returns when we are continued.
    process.kill(0, "SIGTSTP");
    this.acquire();
  };

  release(): void {
    if (!this.active) return;
    this.setModes(READER_MODES);
    this.active = false;
    this.ignoresInterrupts = true;
    clearTimeout(this.lateSignals);
    process.off("SIGTSTP", this.suspend);
    const { capabilities } = this;
    this.screen.write(capabilities.escape("smam") + (capabilities.isAnsi ? BRACKETED_PASTE_OFF : ""));
    // Clear the title first, for terminals with no title stack.
    if (this.title !== undefined) this.screen.write(`\x1b]2;\x07${RESTORE_TITLE}`);
    this.title = undefined;
    this.screen.leave();
    process.stdin.setRawMode(false).pause();
  }

  private acquire(): void {
    const { capabilities } = this;
    this.active = true;
    // setImmediate lets pending signals be delivered first.
    this.lateSignals = setTimeout(() => setImmediate(() => this.stopIgnoringInterrupts()), LATE_SIGNAL_MS);
    process.on("SIGTSTP", this.suspend);
    process.stdin.setRawMode(true).resume();
    this.screen.enter();
    // Turn off automatic margins, so that an overlong row cannot wrap into the next.
    this.screen.write(capabilities.escape("rmam") + (capabilities.isAnsi ? BRACKETED_PASTE_ON : ""));
    // The window may have been resized while another program had it.
    process.emit("SIGWINCH");
    this.handlers.invalidated();
  }

  private stopIgnoringInterrupts(): void {
    this.ignoresInterrupts = !this.active;
  }

  /** SIGSTOP cannot be caught, so on SIGCONT the terminal may be in the shell's modes. */
  private reacquire(): void {
    if (!this.active) return;
    this.release();
    this.acquire();
  }

  /** A terminal may print a query that it does not know, so the screen is painted again. */
  private sendQuery(query: string): void {
    if (!this.active) return;
    this.screen.write(this.capabilities.escape("cup", 0, 0) + query);
    this.screen.repaint();
    this.handlers.invalidated();
  }

  private receive(input: string[]): void {
    const sequences = input.filter((sequence) => !this.graphics.takeAnswer(sequence));
    if (!this.active || sequences.length === 0) return;
    const isCaptured = this.handlers.isCaptured();
    if (!isCaptured && this.isUnbracketedPaste(sequences.join(""))) {
      this.unbracketedPasteUntil = Date.now() + PASTE_GAP_MS;
      this.handlers.paste(sequences.join(""));
      return;
    }
    for (const sequence of sequences) {
      // Decoding a mouse report would give it to the pane under it.
      const key =
        this.keys.get(sequence) ??
        (isCaptured && MOUSE_REPORT.test(sequence) ? undefined : this.screen.decode(sequence));
      this.handlers.key(key, sequence);
    }
  }

  /** A paste may come without brackets even when they are enabled, as from tmux's paste-buffer. */
  private isUnbracketedPaste(text: string): boolean {
    if (Date.now() < this.unbracketedPasteUntil) return true;
    if (this.handlers.takesText() && /[\r\n]./s.test(text)) return true;
    const isHeldKey = new Set(text).size === 1;
    return text.length > MAX_TYPED_AHEAD && !isHeldKey && !text.includes("\x1b");
  }

  private onFatalSignal(signal: NodeJS.Signals): void {
    if (this.ignoresInterrupts && (signal === "SIGINT" || signal === "SIGQUIT")) return;
    // Defer the exit, or a running editor would be left competing with the shell for the terminal.
    if (signal === "SIGTERM" && !this.active && !this.hasPendingSigterm) this.hasPendingSigterm = true;
    else this.exitAfterPanes(signal);
  }

  /** Our exit sends the editors SIGHUP, which could interrupt their saving. So they get our signal, and time to end. */
  private exitAfterPanes(signal: NodeJS.Signals): void {
    const ended = signal === "SIGHUP" ? undefined : this.handlers.forwardSignal(signal);
    if (!ended) exitFor(signal);
    setTimeout(() => exitFor(signal), PANE_EXIT_MS);
    void ended.then(() => exitFor(signal));
  }

  /** These listeners also switch off blessed's own, which would hide a crash's first error and exit with 0. */
  private installExitHandlers(): void {
    process.on("exit", () => this.release());
    process.on("uncaughtException", (error) => {
      this.release();
      process.stderr.write(`tmh: internal error: ${error?.stack ?? error}\n`);
      process.exit(70);
    });
    for (const signal of FATAL_SIGNALS) process.on(signal, () => this.onFatalSignal(signal));
    // The terminal has hung up, so it cannot be restored.
    const hangUp = (): void => {
      this.active = false;
      exitFor("SIGHUP");
    };
    process.stdin.on("end", hangUp).on("error", hangUp);
    process.stdout.on("error", hangUp);
  }
}
