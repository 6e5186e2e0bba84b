import type { Machine } from "../machine.ts";
import { type Instruction, type Operands, type Operation, operation } from "../program.ts";

/** What follows a function's name. An `expression` is optional, and leaves its value in `num` or `str`. */
export type Argument =
  "none" | "number" | "text" | "color" | "style" | "component" | "date" | "address" | "expression";

/** One function of the format language: all that the compiler, the machine and the manual know of it. */
export interface FormatFunction {
  argument: Argument;
  /** An outermost function prints an integer or a string, but not a boolean. */
  result: "integer" | "string" | "boolean" | "none";
  help: string;
  /** Set if nmh does not have it. */
  ours?: true;
  /** Runs before the argument. */
  before?: Operation;
  /** Runs after the argument, to parse the component. */
  parse?: Operation;
  operation?: Operation;
  /** Runs in place of `operation` where the function is the condition of `%<` or `%?`. */
  branch?: Operation;
  /** The number operand of a function that takes none. */
  value?: number;
}

export type FunctionGroup = Readonly<Record<string, FormatFunction>>;

type Compute<Value> = (machine: Machine, instruction: Instruction) => Value;

export function setsNum(name: string, operands: Operands, compute: Compute<number | boolean>): Operation {
  return operation(name, operands, (machine, instruction) => {
    machine.num = Number(compute(machine, instruction));
  });
}

export function setsStr(name: string, operands: Operands, compute: Compute<string | undefined>): Operation {
  return operation(name, operands, (machine, instruction) => {
    machine.str = compute(machine, instruction);
  });
}

export function integerFunction(argument: Argument, help: string, operation: Operation): FormatFunction {
  return { argument, result: "integer", help, operation };
}

export function stringFunction(argument: Argument, help: string, operation: Operation): FormatFunction {
  return { argument, result: "string", help, operation };
}

/** A function that is there for what it does, and has no value. */
export function action(argument: Argument, help: string, operation?: Operation): FormatFunction {
  return { argument, result: "none", help, operation };
}

export function ours(entry: FormatFunction): FormatFunction {
  return { ...entry, ours: true };
}
