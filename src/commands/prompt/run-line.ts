import { writeFileSync } from "node:fs";
import { attempt, Cancelled, explainOrThrow, UserError } from "../../base/errors.ts";
import { decodeText } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import type { CommandTable } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { runCommand } from "../core/run.ts";
import { readerView } from "../core/selection.ts";
import { commandNamed } from "./command-names.ts";
import { type ParsedLine, parseLine, textOf, type Word } from "./syntax.ts";

type Runner = (context: CommandContext) => Promise<number>;

/** Captures the output of `work`, with the reader's view hidden from it. */
async function capture(context: CommandContext, work: Runner): Promise<{ status: number; output: Buffer }> {
  const chunks: Uint8Array[] = [];
  const status = await work({
    ...context,
    out: {
      write: (data) => void chunks.push(Buffer.from(data)),
      isTerminal: false,
      columns: context.out.columns,
    },
    view: undefined,
    hiddenView: readerView(context),
  });
  return { status, output: Buffer.concat(chunks) };
}

async function substitute(context: CommandContext, line: string, table: CommandTable): Promise<string[]> {
  const { status, output } = await capture(context, (inner) => runLine(inner, line, table));
  const words = output.toString().match(/\S+/g);
  // With no arguments, the outer command would act on the current message instead.
  if (status !== 0 || !words)
    throw new UserError(`\`${line}\` ${status === 0 ? "printed nothing" : "failed"}`);
  return words;
}

async function expand(context: CommandContext, words: Word[], table: CommandTable): Promise<string[]> {
  const expanded: string[] = [];
  for (const { segments } of words) {
    expanded.push("");
    for (const { text, isCommand } of segments) {
      const [first, ...rest] = isCommand ? await substitute(context, text, table) : [text];
      expanded.push(`${expanded.pop()}${first}`);
      for (const word of rest) expanded.push(word);
    }
  }
  return expanded;
}

async function pipeTo(context: CommandContext, shellLine: string, input: Buffer): Promise<number> {
  const { runForOutput, runOnTerminal } = await import("../../system/programs.ts");
  if (context.out.isTerminal) {
    return (await runOnTerminal(context, ["/bin/sh", "-c", shellLine], { input })).status;
  }
  const { output, status } = await runForOutput(context, ["/bin/sh", "-c", shellLine], { input });
  if (output.length > 0) context.out.write(context.view ? safeText(decodeText(output)) : output);
  return status;
}

export function assertComplete({ words, redirections, pipe, unclosed }: ParsedLine): void {
  if (unclosed) throw new UserError(`unmatched ${unclosed}`);
  if (redirections.some(({ file }) => !file)) throw new UserError("missing file after >");
  if (pipe?.trim() === "") throw new UserError("missing command after |");
  const destinations = redirections.length + (pipe === undefined ? 0 : 1);
  if (destinations > 1) throw new UserError("output can go to only one place");
  if (destinations > 0 && words.length === 0) throw new UserError("missing command");
}

async function runRedirected(
  context: CommandContext,
  { redirections: [redirection], pipe }: ParsedLine,
  table: CommandTable,
  work: Runner,
): Promise<number> {
  if (pipe !== undefined) {
    const { status, output } = await capture(context, work);
    return (await pipeTo(context, pipe, output)) || status;
  }
  if (!redirection?.file) return work(context);

  const [name = "", extra] = await expand(context, [redirection.file], table);
  if (extra !== undefined) throw new UserError("output can go to only one place");
  const path = context.store.expandHome(name);
  // The file is written last, so that a command that fails does not empty it.
  const { status, output } = await capture(context, work);
  attempt(`write ${path}`, () => writeFileSync(path, output, { flag: redirection.append ? "a" : "w" }));
  return status;
}

/** Runs one line of the prompt, and returns its exit status. An error starts with the command's name. */
export async function runLine(context: CommandContext, text: string, table: CommandTable): Promise<number> {
  const line = parseLine(text);
  assertComplete(line);
  const [first, ...rest] = line.words;
  if (!first) return 0;
  const { name, command } = await commandNamed(textOf(first), table);
  try {
    const words = await expand(context, rest, table);
    return await runRedirected(context, line, table, (inner) => runCommand(inner, name, command, words));
  } catch (error) {
    if (error instanceof Cancelled) throw error;
    throw new UserError(`${name}: ${explainOrThrow(error)}`, error instanceof UserError ? error.exitCode : 1);
  }
}
