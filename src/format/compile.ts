import { COLOR_NAMES, HIGHEST_COLOR } from "../terminfo/colors.ts";
import { findStyleName, STYLE_NAMES } from "../terminfo/theme.ts";
import { unknownName } from "./error.ts";
import type { Argument, FormatFunction } from "./functions/entry.ts";
import { FUNCTIONS } from "./functions/table.ts";
import * as operations from "./operations.ts";
import { type ComponentUse, type Format, Instruction, type Operation } from "./program.ts";
import { Scanner, type SourcePosition } from "./scanner.ts";

/** How deep functions and conditionals may nest. Real formats stay under ten. */
export const MAX_NESTING = 200;
/** The widest field, so that a typo cannot ask for gigabytes of padding. */
const MAX_FIELD_WIDTH = 100_000;

/** A function that is an argument or a condition has no field; a dump shows its fill as nmh does. */
const NO_FIELD = { width: 0, fill: "\0" };

type Operand = Partial<Omit<Instruction, "operation">>;
type Field = typeof NO_FIELD;

/** Emits instructions as it reads, in one pass. */
class Compiler {
  private readonly instructions: Instruction[] = [];
  private readonly components = new Map<string, ComponentUse>();
  private readonly functions = new Set<string>();
  private depth = 0;
  private openCalls = 0;

  constructor(private readonly scanner: Scanner) {}

  compile(fileName: string): Format {
    const { scanner, instructions, components, functions } = this;
    this.sequence();
    if (!scanner.atEnd) throw scanner.error(`"%${scanner.text[scanner.position + 1]}" has no "%<" before it`);
    this.emit(operations.DONE);
    return { fileName, source: scanner.source, text: scanner.text, instructions, components, functions };
  }

  private emit(operation: Operation, operand: Operand = {}): Instruction {
    const instruction = Object.assign(new Instruction(operation), operand);
    this.instructions.push(instruction);
    return instruction;
  }

  /** Text and escapes, up to the end of the format or of a conditional's branch. */
  private sequence(): void {
    const { scanner } = this;
    while (!scanner.atEnd && !scanner.sees("%?") && !scanner.sees("%|") && !scanner.sees("%>")) {
      const text = scanner.accept("%%") ? "%" : scanner.take(/[^%]*/y);
      if (text) this.emit(Buffer.byteLength(text) === 1 ? operations.CHAR : operations.LIT, { text });
      else if (scanner.accept("%;")) scanner.take(/[^\n]*\n?/y);
      else if (scanner.sees("%<")) this.conditional();
      else this.printedEscape();
    }
  }

  private printedEscape(): void {
    const { scanner } = this;
    scanner.accept("%");
    const field = this.field();
    // In a conditional that is an argument, nmh prints no function's value, and a component without its field.
    const isArgument = this.openCalls > 0;
    const isFixed = field.width !== 0 && !isArgument;
    if (scanner.sees("{")) {
      this.emit(isFixed ? operations.COMPF : operations.COMP, { ...field, component: this.component() });
    } else if (scanner.sees("(")) {
      const { result } = this.call(field);
      if (isArgument) return;
      if (result === "string") this.emit(isFixed ? operations.STRF : operations.STR, field);
      if (result === "integer") this.emit(isFixed ? operations.NUMF : operations.NUM, field);
    } else {
      throw scanner.error('expected "{" or "(" after "%"; write "%%" for a percent sign');
    }
  }

  private field(): Field {
    const start = this.scanner.position;
    const written = this.scanner.take(/-?\d*/y);
    const width = Number.parseInt(written, 10) || 0;
    if (Math.abs(width) > MAX_FIELD_WIDTH)
      throw this.scanner.error(`a field is at most ${MAX_FIELD_WIDTH} columns wide`, start);
    return { width, fill: /^-?0/.test(written) ? "0" : " " };
  }

  private conditional(): void {
    const { scanner, instructions } = this;
    const start = scanner.position;
    this.descend();
    scanner.accept("%<");
    let test = this.condition();
    this.sequence();
    // As in nmh, the jump at the end of a branch goes to the jump at the end of the next.
    let exit: Instruction | undefined;
    let isLast = false;
    while (!isLast && (scanner.sees("%?") || scanner.sees("%|"))) {
      if (exit) exit.target = instructions.length;
      exit = this.emit(operations.GOTO);
      test.target = instructions.length;
      isLast = scanner.accept("%|");
      test = !isLast && scanner.accept("%?") ? this.condition() : exit;
      this.sequence();
    }
    if (scanner.atEnd) throw scanner.error('this "%<" has no "%>" to end it', start);
    scanner.expect("%>", 'after the "%|" branch, which must be the last');
    test.target = instructions.length;
    if (exit) exit.target = instructions.length;
    this.depth--;
  }

  /** Returns the branch instruction, whose target is still to be set. */
  private condition(): Instruction {
    if (this.scanner.sees("{")) {
      this.emit(operations.LS_COMP, { component: this.component() });
      return this.emit(operations.IF_S);
    }
    if (!this.scanner.sees("("))
      throw this.scanner.error('expected a condition: "{component}" or "(function)"');
    const { branch, result } = this.call(NO_FIELD, true);
    if (branch) return this.instructions.at(-1) as Instruction;
    return this.emit(result === "string" ? operations.IF_S : operations.IF_V_NE);
  }

  private call(field: Field, isCondition: boolean = false): FormatFunction {
    const { scanner } = this;
    this.descend();
    scanner.accept("(");
    const start = scanner.position;
    const name = scanner.take(/[A-Za-z0-9]*/y);
    const entry = FUNCTIONS.get(name);
    if (!name) throw scanner.error("expected the name of a function");
    if (!entry) throw scanner.error(unknownName("function", name, [...FUNCTIONS.keys()]), start);
    this.functions.add(name);
    // Only one space parts a name from its text, so that %(lit    ) can hold spaces.
    scanner.take(entry.argument === "text" ? / ?/y : /\s*/y);

    if (entry.before) this.emit(entry.before);
    this.openCalls++;
    const operand = {
      value: entry.value ?? 0,
      ...this.argument(name, entry, entry.operation ? NO_FIELD : field),
    };
    scanner.expect(
      ")",
      entry.argument === "none" ? `after ${name}, which takes no argument` : `to end ${name}`,
    );
    this.openCalls--;
    if (entry.parse) this.emit(entry.parse, operand);
    const operation = (isCondition && entry.branch) || entry.operation;
    // The field goes to the instruction that prints the value, if one will follow.
    const keepsField = entry.result === "none" || this.openCalls > 0;
    if (operation) this.emit(operation, keepsField ? { ...operand, ...field } : operand);
    this.depth--;
    return entry;
  }

  /** `field` is for the function inside `%(void)`, which has no instruction of its own. */
  private argument(name: string, { argument, before }: FormatFunction, field: Field): Operand {
    const { scanner } = this;
    switch (argument) {
      case "none":
        return {};
      case "number":
        return { value: Number.parseInt(scanner.take(/-?\d*/y), 10) | 0 };
      case "text":
        return { text: scanner.take(/[^)]*/y) };
      case "color":
        return { value: this.color() };
      case "style":
        return { text: this.styleName() };
      case "expression":
        this.expression(before ? "address" : "component", field);
        return {};
      default:
        if (!scanner.sees("{")) throw scanner.error(`${name} needs a component, as in %(${name}{name})`);
        return { component: this.component(argument) };
    }
  }

  private expression(kind: Argument, field: Field): void {
    const { scanner } = this;
    if (scanner.sees("{")) this.emit(operations.LS_COMP, { component: this.component(kind) });
    else if (scanner.sees("(")) this.call(field);
    else if (scanner.sees("%<")) this.conditional();
    else if (!scanner.sees(")") && !scanner.atEnd)
      throw scanner.error('expected "{component}", "(function)", "%<" or ")"');
  }

  private color(): number {
    const start = this.scanner.position;
    const name = this.scanner.take(/[^)]*/y).trim();
    const color = /^\d+$/.test(name) ? Number(name) : COLOR_NAMES.indexOf(name.toLowerCase());
    if (color > HIGHEST_COLOR) throw this.scanner.error(`colour numbers end at ${HIGHEST_COLOR}`, start);
    if (color < 0) throw this.scanner.error(unknownName("colour", name, COLOR_NAMES), start);
    return color;
  }

  private styleName(): string {
    const start = this.scanner.position;
    const written = this.scanner.take(/[^)]*/y).trim();
    const name = findStyleName(written);
    if (!name) throw this.scanner.error(unknownName("style", written, STYLE_NAMES), start);
    return name;
  }

  private component(kind: Argument = "component"): ComponentUse {
    const { scanner, components } = this;
    const start = scanner.position;
    scanner.accept("{");
    const spelling = scanner.take(/[^\s%{}()]*/y);
    if (!scanner.accept("}")) throw scanner.error('this "{" has no "}" to end it', start);
    const name = spelling.toLowerCase();
    const use = components.get(name) ?? { name, spelling, slot: components.size, kind: undefined };
    components.set(name, use);
    if (kind === "date" || kind === "address") {
      if (use.kind && use.kind !== kind)
        throw scanner.error("component used as both date and address", start);
      use.kind = kind;
    }
    return use;
  }

  private descend(): void {
    if (++this.depth > MAX_NESTING) throw this.scanner.error(`nested more than ${MAX_NESTING} deep`);
  }
}

/** Compiles a format that lies inside a larger file, as an mhl filter's do. Throws FormatError. */
export function compileEmbedded(source: string, origin: SourcePosition): Format {
  return new Compiler(new Scanner(source, origin)).compile(origin.fileName);
}

/** Throws FormatError. `fileName` is what errors call the source. */
export function compileFormat(source: string, fileName: string): Format {
  return compileEmbedded(source, { fileName, text: source, start: 0 });
}
