import { readSync } from "node:fs";
import { sleep } from "../base/blocking.ts";
import { Cancelled, errorCode } from "../base/errors.ts";
import type { AskOptions } from "../commands/core/context.ts";
import { isTerminal, type StandardOutput } from "./standard-output.ts";

const NEWLINE = 0x0a;

/** A byte at a time, so that what follows the line is left for the next program to read. */
function readPipedLine(): string | undefined {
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

async function readTypedLine(prompt: string, { secret }: AskOptions): Promise<string | undefined> {
  const { createInterface } = await import("node:readline");
  // With no output, readline echoes nothing.
  const lines = createInterface({
    input: process.stdin,
    output: secret ? undefined : process.stderr,
    terminal: true,
  });
  if (secret) process.stderr.write(prompt);
  try {
    return await new Promise((resolve, reject) => {
      lines.question(prompt, resolve);
      lines.on("close", () => resolve(undefined));
      lines.on("SIGINT", () => reject(new Cancelled()));
    });
  } finally {
    lines.close();
    if (secret) process.stderr.write("\n");
  }
}

/** One line from standard input; undefined at its end. */
export async function askLine(
  out: StandardOutput,
  prompt: string,
  options: AskOptions,
): Promise<string | undefined> {
  if (isTerminal(0)) {
    out.flush();
    return readTypedLine(prompt, options);
  }
  out.write(prompt);
  out.flush();
  return readPipedLine();
}
