import { Home, mail } from "./home.ts";
import { type TerminalOptions, TerminalSession } from "./terminal.ts";

export const KEY = {
  enter: "\r",
  escape: "\x1b",
  tab: "\t",
  backspace: "\x7f",
  up: "\x1b[A",
  down: "\x1b[B",
  home: "\x1b[H",
  end: "\x1b[F",
  pageDown: "\x1b[6~",
  pageUp: "\x1b[5~",
};

export function control(letter: string) {
  return String.fromCharCode(letter.toUpperCase().charCodeAt(0) - 64);
}

/** A mouse report. `button` is 0 for a click, 64 and 65 for the wheel. Rows and columns count from 0. */
export function mouse(button: number, row: number, column: number) {
  const press = `\x1b[<${button};${column + 1};${row + 1}M`;
  return button === 0 ? press + press.replace("M", "m") : press;
}

/** Messages with the subjects "Topic 1." and so on, and the bodies "Body 1." and so on. */
export function topics(count: number) {
  return Array.from({ length: count }, (_, index) =>
    mail({ Subject: `Topic ${index + 1}.` }, `Body ${index + 1}.\n`),
  );
}

export function homeWithTopics(count: number, sequences = "cur: 1\n", profile = "") {
  return new Home(profile).folder("inbox", topics(count), sequences);
}

/** The reader in a pty, with what its tests keep asking of the screen. */
export class ReaderTerminal extends TerminalSession {
  static async open(home: Home, words: string[] = [], options: TerminalOptions = {}) {
    const reader = new ReaderTerminal(home, words, options);
    await reader.waitFor("? help");
    await reader.waitFor(() => reader.bottomLine() !== "");
    return reader;
  }

  bottomLine() {
    return this.lines().at(-1) as string;
  }

  /** The row that is drawn as the cursor's bar. */
  cursorLine() {
    const { active } = this.screen.buffer;
    const isBar = (row: number) =>
      active
        .getLine(active.baseY + row)
        ?.getCell(this.screen.cols - 2)
        ?.isInverse();
    return this.lines().find((_, row) => isBar(row)) ?? "";
  }

  /** Types keys, and waits for what they should show. */
  async press(keys: string, expected: Parameters<TerminalSession["waitFor"]>[0]) {
    this.type(keys);
    await this.waitFor(expected);
  }

  waitForCursor(text: string) {
    return this.waitFor(() => this.cursorLine().includes(text));
  }

  async moveTo(keys: string, text: string) {
    this.type(keys);
    await this.waitForCursor(text);
  }

  waitUntilGone(text: string) {
    return this.waitFor(() => !this.text().includes(text));
  }
}
