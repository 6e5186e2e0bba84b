import type { Machine } from "./machine.ts";
import { type Instruction, type Operands, type Operation, operation } from "./program.ts";

// The operations that the compiler emits by itself. The rest stand with their functions.

const printText: Operation["run"] = ({ line }, { text }) => line.literal(text);

export const LIT = operation("LIT", "literal", printText);
export const CHAR = operation("CHAR", "character", printText);
export const DONE = operation("DONE", "none", () => {});

export const COMP = operation("COMP", "component", (machine, { component }) =>
  machine.line.compressed(machine.component(component).text ?? ""),
);
export const COMPF = operation("COMPF", "componentField", (machine, { component, width, fill }) =>
  machine.line.field(machine.component(component).text ?? "", width, fill),
);
export const LS_COMP = operation("LS_COMP", "component", (machine, { component }) => {
  machine.str = machine.component(component).text;
});
export const LV_COMPFLAG = operation("LV_COMPFLAG", "component", (machine, { component }) => {
  machine.num = Number(machine.component(component).flag);
});

export const STR = operation("STR", "none", ({ line, str }) => line.compressed(str ?? ""));
export const STRF = operation("STRF", "field", ({ line, str }, { width, fill }) =>
  line.field(str ?? "", width, fill),
);
export const NUM = operation("NUM", "none", ({ line, num }) => line.number(num));
export const NUMF = operation("NUMF", "field", ({ line, num }, { width, fill }) =>
  line.numberField(num, width, fill),
);

export const GOTO = operation("GOTO", "goto", (machine, { target }) => {
  machine.next = target;
});

export type Test = (machine: Machine, instruction: Instruction) => boolean;

/** Goes on if the test holds, and else to the target. A test of `num` leaves it alone; one of `str` sets it. */
export function branch(name: string, operands: Operands, holds: Test): Operation {
  const setsNum = operands !== "valueBranch";
  return operation(name, operands, (machine, instruction) => {
    const result = holds(machine, instruction);
    if (setsNum) machine.num = Number(result);
    if (!result) machine.next = instruction.target;
  });
}

export const IF_S = branch("IF_S", "branch", ({ str }) => Boolean(str));
export const IF_V_NE = branch("IF_V_NE", "valueBranch", ({ num }, { value }) => num !== value);
