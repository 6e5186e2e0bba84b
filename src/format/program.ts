import type { Machine } from "./machine.ts";

/** Which operands an operation takes, and so how a dump shows them. */
export type Operands =
  | "none"
  | "literal"
  | "character"
  | "component"
  | "componentName"
  | "componentField"
  | "parsedComponent"
  | "field"
  | "width"
  | "value"
  | "constantValue"
  | "constantText"
  | "datum"
  | "variable"
  | "entry"
  | "label"
  | "pattern"
  | "goto"
  | "branch"
  | "valueBranch"
  | "patternBranch";

/** A kind of instruction, under the name that fmttest(1) gives it. */
export interface Operation {
  readonly name: string;
  readonly operands: Operands;
  run(machine: Machine, instruction: Instruction): void;
}

export function operation(name: string, operands: Operands, run: Operation["run"]): Operation {
  return { name, operands, run };
}

/** A component that a format names. `kind` says how the format parses it, if it does. */
export interface ComponentUse {
  /** In lower case. */
  readonly name: string;
  /** As the format first wrote it. */
  readonly spelling: string;
  readonly slot: number;
  kind: "date" | "address" | undefined;
}

const NO_COMPONENT: ComponentUse = { name: "", spelling: "", slot: 0, kind: undefined };

/** Every instruction has every operand, so that V8 sees one shape in the machine's loop. */
export class Instruction {
  text = "";
  value = 0;
  component: ComponentUse = NO_COMPONENT;
  width = 0;
  fill = " ";
  /** The index of the instruction that a jump, or a failed test, goes to. */
  target = 0;

  constructor(readonly operation: Operation) {}
}

/** A compiled format. */
export interface Format {
  readonly fileName: string;
  /** As it was written. */
  readonly source: string;
  /** The source, with its backslashes resolved. */
  readonly text: string;
  readonly instructions: readonly Instruction[];
  /** By lower-case name. */
  readonly components: ReadonlyMap<string, ComponentUse>;
  /** The names of the functions that it calls. */
  readonly functions: ReadonlySet<string>;
}
