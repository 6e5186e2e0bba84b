import { Component } from "./component.ts";
import type { FormatHost, FormatInput } from "./host.ts";
import { FormatOutput } from "./output.ts";
import type { ComponentUse, Format, Instruction } from "./program.ts";

/** The width that means no limit, as `%(charleft)` shows it in nmh. */
export const UNLIMITED = 2 ** 31 - 1;

/** One run of a format. */
export class Machine {
  num = 0;
  /** As in nmh, it can be unset, which a few functions tell from empty. */
  str: string | undefined = undefined;
  /** The list that `%(formataddr)` adds to. */
  savedStr: string | undefined = undefined;
  /** The index of the instruction to run next. */
  next = 0;
  readonly line: FormatOutput;
  private readonly components: (Component | undefined)[];

  constructor(
    readonly format: Format,
    readonly host: FormatHost,
    readonly input: FormatInput,
  ) {
    this.line = new FormatOutput(input.limit ?? UNLIMITED, host.utf8);
    this.components = new Array(format.components.size);
  }

  component({ name, slot }: ComponentUse): Component {
    this.components[slot] ??= new Component(name, this.input.component(name));
    return this.components[slot];
  }

  /** `afterStep` is told the index of each instruction that has run. */
  run(afterStep?: (index: number) => void): string {
    const { instructions } = this.format;
    while (this.next < instructions.length) {
      const index = this.next++;
      const instruction = instructions[index] as Instruction;
      const { operation } = instruction;
      // On a full line nmh runs these alone, in every branch, so that the terminal still gets its reset.
      if (this.line.room === 0 && operation.name !== "LS_LIT" && operation.name !== "STRLITZ") continue;
      operation.run(this, instruction);
      afterStep?.(index);
    }
    return this.line.text;
  }
}

export function runFormat(format: Format, host: FormatHost, input: FormatInput): string {
  return new Machine(format, host, input).run();
}
