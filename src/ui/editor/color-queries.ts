// An editor asks for the terminal's colours, to suit a dark or a light background. Only the real terminal knows.

/** Emacs stalls for two seconds without an answer, and some terminals give none. */
const ANSWER_WAIT_MS = 300;
/** By the number of the operating system command: a white foreground on a black background. */
export const ASSUMED_COLORS: ReadonlyMap<number, string> = new Map([
  [10, "rgb:ffff/ffff/ffff"],
  [11, "rgb:0000/0000/0000"],
]);

/** Gives each query one answer: the real terminal's if it comes in time, and else an assumed one. */
export class ColorQueries {
  private readonly pending = new Map<number, NodeJS.Timeout>();

  constructor(
    private readonly toTerminal: (sequence: string) => void,
    private readonly toProgram: (sequence: string) => void,
  ) {}

  ask(command: number): void {
    if (this.pending.has(command)) return;
    const assume = (): void => this.answer(command, ASSUMED_COLORS.get(command) ?? "");
    this.pending.set(command, setTimeout(assume, ANSWER_WAIT_MS));
    this.toTerminal(`\x1b]${command};?\x1b\\`);
  }

  /** Whether this input is the terminal's answer. A late one is dropped, or it would be typed into the draft. */
  takeAnswer(sequence: string): boolean {
    const [, command, color] = /^\x1b\](\d+);(rgba?:[\da-f/]+)/i.exec(sequence) ?? [];
    if (color) this.answer(Number(command), color);
    return color !== undefined;
  }

  private answer(command: number, color: string): void {
    clearTimeout(this.pending.get(command));
    if (this.pending.delete(command)) this.toProgram(`\x1b]${command};${color}\x1b\\`);
  }
}
