import type { CommandContext } from "./context.ts";

/** All of standard input. */
export async function readInput(context: CommandContext): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of context.input()) chunks.push(chunk);
  return Buffer.concat(chunks);
}
