import { readSync } from "node:fs";
import type { AsyncCompleter, Key } from "node:readline";
import { sleepSync } from "../base/blocking.ts";
import { Cancelled, errorCode } from "../base/errors.ts";
import type { AskOptions } from "../store/context.ts";
import { safeLine } from "../text/safe.ts";
import { BRACKETED_PASTE_OFF, BRACKETED_PASTE_ON } from "../ui/terminal/input.ts";
import { isTerminal, type StandardOutput } from "./standard-output.ts";

const NEWLINE = 0x0a;
const HISTORY_LINES = 1000;

/** What was pasted or typed beyond the line that was asked for. */
const typedAhead: { lines: string[]; unfinished: string } = { lines: [], unfinished: "" };

/** A byte at a time, so that what follows the line is left for the next program to read. */
function readPlainLine(): string | undefined {
  const bytes: number[] = [];
  const byte = Buffer.alloc(1);
  for (;;) {
    try {
      if (readSync(0, byte) === 0) return bytes.length > 0 ? Buffer.from(bytes).toString() : undefined;
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
      sleepSync(10);
      continue;
    }
    if (byte[0] === NEWLINE) return Buffer.from(bytes).toString().replace(/\r$/, "");
    bytes.push(byte.readUInt8());
  }
}

function completerFor(complete: NonNullable<AskOptions["complete"]>): AsyncCompleter {
  return (text, answer) => {
    complete(text).then(({ start, candidates }) => {
      // A control character in a file's name must not reach the terminal.
      const safe = candidates.filter((candidate) => safeLine(candidate) === candidate);
      const [only = ""] = safe;
      const isWhole = safe.length === 1 && !/\/'?$/.test(only);
      answer(null, [isWhole ? [`${only} `] : safe, text.slice(start)]);
    }, answer);
  };
}

/** Enables bracketed paste, so that pasted commands wait for Enter, as in a shell. */
class PasteDetector {
  isPasting = false;

  constructor() {
    process.stderr.write(BRACKETED_PASTE_ON);
    process.stdin.prependListener("keypress", this.onKey);
  }

  stop(): void {
    process.stderr.write(BRACKETED_PASTE_OFF);
    process.stdin.off("keypress", this.onKey);
  }

  private readonly onKey = (_text: string | undefined, { name }: Key): void => {
    if (name === "paste-start" || name === "paste-end") this.isPasting = name === "paste-start";
  };
}

async function readTerminalLine(prompt: string, options: AskOptions): Promise<string | undefined> {
  const { secret, history, complete, plain, signal } = options;
  const isEdited = secret || !(plain || (process.env.TERM || "dumb") === "dumb");
  const { createInterface } = await import("node:readline");
  const editor = createInterface({
    input: process.stdin,
    // With no output, readline echoes nothing.
    output: secret ? undefined : process.stderr,
    terminal: isEdited,
    prompt,
    signal,
    history,
    historySize: HISTORY_LINES,
    completer: complete && completerFor(complete),
  });
  const pasteDetector = isEdited && history ? new PasteDetector() : undefined;
  const interrupt = (): boolean => editor.emit("SIGINT");
  process.on("SIGINT", interrupt);
  let isEntered = false;
  try {
    await new Promise<void>((resolve, reject) => {
      editor.on("line", (line) => {
        typedAhead.lines.push(line);
        if (pasteDetector?.isPasting) return;
        isEntered = true;
        resolve();
      });
      editor.on("close", resolve);
      editor.on("SIGINT", () => reject(new Cancelled()));
      // After Ctrl-Z and fg, readline leaves its input paused.
      editor.on("SIGCONT", () => editor.prompt(true));
      if (secret) process.stderr.write(prompt);
      editor.prompt();
      if (isEdited) editor.write(typedAhead.unfinished);
    });
    return isEntered ? typedAhead.lines.shift() : undefined;
  } finally {
    if (!isEntered) typedAhead.lines = [];
    typedAhead.unfinished = isEntered ? editor.line : "";
    process.off("SIGINT", interrupt);
    pasteDetector?.stop();
    editor.close();
    if (secret || !isEntered) process.stderr.write("\n");
  }
}

/** One line from standard input; undefined at its end. */
export async function askLine(
  out: StandardOutput,
  prompt: string,
  options: AskOptions,
): Promise<string | undefined> {
  out.flush();
  if (typedAhead.lines.length > 0) return typedAhead.lines.shift();
  if (isTerminal(0)) return readTerminalLine(prompt, options);
  out.write(prompt);
  out.flush();
  return readPlainLine();
}
