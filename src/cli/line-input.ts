import { readSync } from "node:fs";
import type { AsyncCompleter } from "node:readline";
import { sleep, writeFully } from "../base/blocking.ts";
import { Cancelled, errorCode } from "../base/errors.ts";
import type { AskOptions } from "../commands/core/context.ts";
import { safeLine } from "../text/safe.ts";
import { isTerminal, type StandardOutput } from "./standard-output.ts";

const STDERR = 2;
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
      sleep(10);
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

async function readEditedLine(
  prompt: string,
  { secret, history, complete }: AskOptions,
): Promise<string | undefined> {
  const { createInterface } = await import("node:readline");
  const editor = createInterface({
    input: process.stdin,
    // With no output, readline echoes nothing.
    output: secret ? undefined : process.stderr,
    terminal: true,
    prompt,
    history,
    historySize: HISTORY_LINES,
    completer: complete && completerFor(complete),
  });
  let isEntered = false;
  try {
    await new Promise<void>((resolve, reject) => {
      editor.on("line", (line) => {
        typedAhead.lines.push(line);
        isEntered = true;
        resolve();
      });
      editor.on("close", resolve);
      editor.on("SIGINT", () => reject(new Cancelled()));
      // After Ctrl-Z and fg, readline leaves its input paused.
      editor.on("SIGCONT", () => editor.prompt(true));
      if (secret) process.stderr.write(prompt);
      editor.prompt();
      editor.write(typedAhead.unfinished);
    });
    return typedAhead.lines.shift();
  } finally {
    typedAhead.unfinished = isEntered ? editor.line : "";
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
  const onTerminal = isTerminal(0);
  const isPlain = options.plain || (process.env.TERM || "dumb") === "dumb";
  if (onTerminal && (options.secret || !isPlain)) return readEditedLine(prompt, options);
  if (onTerminal) writeFully(STDERR, Buffer.from(prompt));
  else out.write(prompt);
  out.flush();
  return readPlainLine();
}
