import { Disassembler, visible } from "./dump.ts";
import type { FormatHost, FormatInput } from "./host.ts";
import { Machine } from "./machine.ts";
import type { Format } from "./program.ts";

/** An instruction that ran, and the machine after it. `str` and `output` may hold the format's escapes. */
export interface TraceStep {
  /** As a dump writes it: any label, a tab, the name and the operands. */
  instruction: string;
  num: number;
  str: string | undefined;
  /** All that has been printed so far. */
  output: string;
}

export function traceFormat(format: Format, host: FormatHost, input: FormatInput): TraceStep[] {
  const disassembler = new Disassembler(format, host);
  const machine = new Machine(format, host, input);
  const steps: TraceStep[] = [];
  machine.run((index) => {
    const { num, str, line } = machine;
    steps.push({ instruction: disassembler.line(index, machine), num, str, output: line.text });
  });
  return steps;
}

/** What `fmttest -trace` prints: each instruction, and then what it changed since `previous`. */
export function traceText(steps: readonly TraceStep[], previous: TraceStep | undefined): string {
  const stepText = ({ instruction, num, str, output }: TraceStep, index: number): string => {
    const before = steps[index - 1] ?? previous;
    const registers: string[] = [];
    if (num !== before?.num) registers.push(`num=${num}`);
    if (!before || str !== before.str)
      registers.push(`str=${str === undefined ? "<nil>" : `"${visible(str)}"`}`);
    const printed = output === (before?.output ?? "") ? "" : `outbuf="${visible(output)}"`;
    return [instruction, registers.join(" "), printed].map((line) => line && `${line}\n`).join("");
  };
  return steps.map(stepText).join("");
}
