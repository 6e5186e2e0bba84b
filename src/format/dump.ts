import type { Component } from "./component.ts";
import type { FormatHost } from "./host.ts";
import { Machine } from "./machine.ts";
import type { ComponentUse, Format, Instruction } from "./program.ts";

/** fmtdump lays out a few operands differently from `fmttest -dump`. */
type DumpStyle = "fmttest" | "fmtdump";

const NAMED_CONTROLS: Readonly<Record<string, string>> = {
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};

function visibleByte(character: string, style: DumpStyle): string {
  const code = character.charCodeAt(0);
  if (code < 0x80) return NAMED_CONTROLS[character] ?? `^${String.fromCharCode(code ^ 0x40)}`;
  if (style === "fmttest") return `\\x${code.toString(16)}`;
  return `M-${visible(String.fromCharCode(code & 0x7f), style)}`;
}

/** Text in printable ASCII. */
export function visible(text: string, style: DumpStyle = "fmttest"): string {
  const bytes = Buffer.from(text).toString("latin1");
  return bytes.replace(/[^ -~]/g, (character) => visibleByte(character, style));
}

function isJump({ operation: { operands } }: Instruction): boolean {
  return operands === "goto" || /branch$/i.test(operands);
}

/** nmh trims only the components that these instructions name. */
const TRIMMING = ["COMP", "COMPF", "LS_COMP", "LS_DECODECOMP"];

function flagsOf({ flag, parsed, trimmed, date }: Component, isRead: boolean): string {
  // An invalid date clears the other flags in nmh.
  const showsTrimmed = trimmed && isRead && !(date && flag);
  const names = [flag && "TRUE", parsed && "PARSED", false, showsTrimmed && "TRIMMED"];
  const bits = names.reduce((sum, name, bit) => (name ? sum + 2 ** bit : sum), 0);
  return bits === 0 ? "" : `, c_flags 0x${bits.toString(16)}<${names.filter(Boolean).join(",")}>`;
}

/** Writes a format's instructions as nmh's tools do. */
export class Disassembler {
  private readonly labels = new Map<number, string>();
  private readonly readAsText = new Set<ComponentUse>();

  constructor(
    private readonly format: Format,
    private readonly host: FormatHost,
    private readonly style: DumpStyle = "fmttest",
  ) {
    for (const { target } of format.instructions.filter(isJump)) {
      if (!this.labels.has(target)) this.labels.set(target, `L${this.labels.size}`);
    }
    for (const { operation, component } of format.instructions) {
      if (TRIMMING.includes(operation.name)) this.readAsText.add(component);
    }
  }

  listing(): string {
    return this.format.instructions.map((_, index) => `${this.line(index)}\n`).join("");
  }

  /** One instruction with its label. During a run, `machine` adds the state of its component. */
  line(index: number, machine?: Machine): string {
    const instruction = this.format.instructions[index] as Instruction;
    const label = this.labels.get(index);
    return `${label ? `${label}:` : ""}\t${instruction.operation.name}${this.operands(instruction, machine)}`;
  }

  private operands(instruction: Instruction, machine: Machine | undefined): string {
    const { component, value, width, fill, target } = instruction;
    const isTerse = this.style === "fmtdump";
    const text = `"${visible(instruction.text, this.style)}"`;
    const field = `, width ${width}, fill '${visible(fill)}'`;
    const otherwise = `continue else goto ${this.labels.get(target)}`;
    switch (instruction.operation.operands) {
      case "none":
        return "";
      case "literal":
        return ` ${text}`;
      case "character":
        return ` '${visible(instruction.text)}'`;
      case "component":
        return `, comp ${this.component(component, machine)}`;
      case "componentName":
        return `, comp "${visible(component.spelling, this.style)}"`;
      case "componentField":
        return `${field} name ${this.component(component, machine)}`;
      case "parsedComponent":
        return `, c_name ${this.component(component, machine)}`;
      case "field":
        return field;
      case "width":
        return `, width ${width}`;
      case "value":
        return ` value ${value}`;
      case "constantValue":
        return ` value ${this.afterRunning(instruction).num}`;
      case "constantText":
        return ` ${isTerse ? "str" : "string"} "${visible(this.afterRunning(instruction).str ?? "", this.style)}"`;
      case "datum":
        return `, value dat[${value}]`;
      case "variable":
        return ` getenv ${text}`;
      case "entry":
        return isTerse ? "" : ` profile entry ${text}`;
      case "label":
        return isTerse ? "" : ` header ${text}`;
      case "pattern":
        return isTerse ? "" : ` match string ${text}`;
      case "goto":
        return ` ${this.labels.get(target)}`;
      case "branch":
        return ` ${otherwise}`;
      case "valueBranch":
        return ` ${value} ${otherwise}`;
      case "patternBranch":
        return isTerse ? ` ${otherwise}` : ` match string ${text}, ${otherwise}`;
    }
  }

  private component(use: ComponentUse, machine: Machine | undefined): string {
    const [bits, name] = use.kind === "date" ? ["0x2", "DATE"] : ["0x1", "ADDR"];
    const type = use.kind ? `, c_type ${this.style === "fmttest" ? bits : ""}<${name}>` : "";
    const flags = machine ? flagsOf(machine.component(use), this.readAsText.has(use)) : "";
    return `"${visible(use.spelling, this.style)}"${type}${flags}`;
  }

  /** nmh fixes such values as `%(me)` when it compiles. Ours come from the host, so the dump asks it. */
  private afterRunning(instruction: Instruction): Machine {
    const machine = new Machine(this.format, this.host, { component: () => undefined, width: 0 });
    instruction.operation.run(machine, instruction);
    return machine;
  }
}
