import { readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import unicode from "@xterm/addon-unicode11";
import headless from "@xterm/headless";
import { spawn } from "node-pty";

const PATIENCE_MS = 300_000;
/** What /proc counts CPU time in. */
const MS_PER_TICK = 10;

/** A program in a pty, timed by when the bytes arrive that put the right cells on the screen. */
export class Screen {
  bytes = 0;
  onPaint = () => {};

  constructor(env, [program, ...words], { cols = 120, rows = 40 } = {}) {
    this.terminal = new headless.Terminal({ cols, rows, allowProposedApi: true });
    this.terminal.loadAddon(new unicode.Unicode11Addon());
    this.terminal.unicode.activeVersion = "11";
    this.startedAt = performance.now();
    this.pty = spawn(program, words, { cols, rows, env, name: env.TERM, cwd: env.HOME });
    this.exited = new Promise((resolve) => this.pty.onExit(resolve));
    this.pty.onData((data) => {
      const arrivedAt = performance.now();
      this.bytes += Buffer.byteLength(data);
      this.terminal.write(data, () => this.onPaint(arrivedAt));
    });
  }

  line(row) {
    const { active } = this.terminal.buffer;
    return active.getLine(active.baseY + row);
  }

  text() {
    return Array.from({ length: this.terminal.rows }, (_, row) =>
      this.line(row).translateToString(true),
    ).join("\n");
  }

  /** The number of the message under tmh's cursor. */
  cursor() {
    const { rows, cols } = this.terminal;
    const row = Array.from({ length: rows }, (_, index) => this.line(index)).find((line) =>
      line.getCell(cols - 3).isInverse(),
    );
    return Number(/│. *(\d+)/.exec(row?.translateToString() ?? "")?.[1]);
  }

  /** The milliseconds from `since` until the screen matches a pattern or a condition holds. */
  until(wanted, since = this.startedAt) {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`Never saw ${wanted}:\n${this.text()}`)), PATIENCE_MS);
      this.onPaint = (arrivedAt) => {
        if (!(wanted instanceof RegExp ? wanted.test(this.text()) : wanted())) return;
        this.onPaint = () => {};
        clearTimeout(timer);
        resolve(arrivedAt - since);
      };
    });
  }

  press(keys, wanted) {
    const painted = this.until(wanted, performance.now());
    this.pty.write(keys);
    return painted;
  }

  peakMegabytes() {
    return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${this.pty.pid}/status`, "utf8"))[1]) / 1024;
  }

  async cpuMsOver(milliseconds) {
    const used = () => {
      const fields = readFileSync(`/proc/${this.pty.pid}/stat`, "utf8").split(") ")[1].split(" ");
      return (Number(fields[11]) + Number(fields[12])) * MS_PER_TICK;
    };
    const before = used();
    await delay(milliseconds);
    return used() - before;
  }

  async close() {
    this.pty.kill("SIGKILL");
    await this.exited;
  }
}
