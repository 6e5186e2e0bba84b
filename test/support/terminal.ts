import { Unicode11Addon } from "@xterm/addon-unicode11";
import { Terminal } from "@xterm/headless";
import { type IPty, spawn } from "node-pty";
import { onTestFinished } from "vitest";
import { type Home, TMH } from "./home.ts";

export interface TerminalOptions {
  columns?: number;
  rows?: number;
  env?: Record<string, string | undefined>;
  program?: string;
}

const PATIENCE_MS = 30_000;

/** The real program in a real pty, drawn by a real terminal emulator. It is ended with the test. */
export class TerminalSession {
  readonly screen: Terminal;
  readonly pty: IPty;
  readonly exited: Promise<{ exitCode: number; signal?: number }>;
  /** Every byte that the program has written. */
  output = "";
  isRunning = true;

  constructor(home: Home, words: string[] = [], options: TerminalOptions = {}) {
    const { columns: cols = 80, rows = 24, program = TMH } = options;
    const variables = Object.entries({ ...home.env, ...options.env }).filter(
      ([, value]) => value !== undefined,
    );
    const env = Object.fromEntries(variables) as Record<string, string>;
    this.screen = new Terminal({ cols, rows, allowProposedApi: true });
    this.screen.loadAddon(new Unicode11Addon());
    this.screen.unicode.activeVersion = "11";
    this.pty = spawn(program, words, { cols, rows, cwd: home.dir, env, name: env.TERM });
    this.pty.onData((data) => {
      this.output += data;
      this.screen.write(data);
    });
    this.exited = new Promise((resolve) => {
      this.pty.onExit((end) => {
        this.isRunning = false;
        this.screen.write("", () => resolve(end));
      });
    });
    onTestFinished(async () => {
      if (this.isRunning) this.pty.kill("SIGKILL");
      await this.exited;
    });
  }

  type(keys: string) {
    this.pty.write(keys);
  }

  resize(columns: number, rows: number) {
    this.screen.resize(columns, rows);
    try {
      this.pty.resize(columns, rows);
    } catch {
      // The program has just ended, which `exited` tells.
    }
  }

  private line(row: number) {
    const { active } = this.screen.buffer;
    return active.getLine(active.baseY + row);
  }

  lines() {
    return Array.from(
      { length: this.screen.rows },
      (_, row) => this.line(row)?.translateToString().trimEnd() ?? "",
    );
  }

  text() {
    return this.lines().join("\n");
  }

  /** Whether the screen has this text, even if it is wrapped at a space. */
  shows(text: string) {
    return this.text().includes(text) || this.text().replace(/\n ?/g, " ").includes(text);
  }

  /** The first cell of the first place where `text` shows, with its position. */
  find(text: string) {
    for (let row = 0; row < this.screen.rows; row++) {
      const line = this.line(row);
      for (let column = 0; line && column < this.screen.cols; column++) {
        const cell = line.getCell(column);
        if (cell?.getWidth() && line.translateToString(false, column).startsWith(text))
          return { row, column, cell };
      }
    }
    throw new Error(`"${text}" is not on the screen:\n${this.text()}`);
  }

  /** Waits until the screen shows a text or a pattern, or a condition holds. */
  async waitFor(wanted: string | RegExp | (() => boolean)) {
    const holds = () => {
      if (typeof wanted === "function") return wanted();
      return typeof wanted === "string" ? this.shows(wanted) : wanted.test(this.text());
    };
    const deadline = Date.now() + PATIENCE_MS;
    while (!holds()) {
      if (Date.now() > deadline) throw new Error(`Gave up waiting for ${wanted}:\n${this.text()}`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  }
}
