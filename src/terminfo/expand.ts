/** One `%` operation of terminfo(5)'s "Parameterized Strings", or a run of plain text. */
const PIECE = /[^%]+|%(?:'.'|\{\d*\}|[pPg].|(?::[-+# ]*|[# ]*)\d*(?:\.\d*)?[doxXsc]|.)?/gs;
const PRINTF = /^%:?([-+# ]*)(\d*)(?:\.(\d*))?([doxXsc])$/;
const PADDING = /\$<(?:\d+\.?\d*|\.\d+)[*/]*>/g;
/** ncurses's limit on the width of a printed number. */
const MAX_FIELD_WIDTH = 10000;

const BINARY_OPERATORS: Readonly<Record<string, (left: number, right: number) => number | boolean>> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": Math.imul,
  "/": (left, right) => (right === 0 ? 0 : left / right),
  m: (left, right) => (right === 0 ? 0 : left % right),
  "&": (left, right) => left & right,
  "|": (left, right) => left | right,
  "^": (left, right) => left ^ right,
  "=": (left, right) => left === right,
  "<": (left, right) => left < right,
  ">": (left, right) => left > right,
  A: (left, right) => left !== 0 && right !== 0,
  O: (left, right) => left !== 0 || right !== 0,
};

function printed([, flags = "", width = "", precision, conversion]: RegExpExecArray, value: number): string {
  // A C string cannot hold NUL, and terminals ignore the eighth bit.
  if (conversion === "c") return String.fromCharCode(value & 0xff || 0x80);
  const radix = conversion === "o" ? 8 : 16;
  const isHex = conversion === "x" || conversion === "X";
  const digits = isHex || conversion === "o" ? (value >>> 0).toString(radix) : String(Math.abs(value));
  let prefix = "";
  if (conversion === "d") prefix = value < 0 ? "-" : (/[+ ]/.exec(flags)?.[0] ?? "");
  else if (flags.includes("#") && value !== 0) prefix = isHex ? "0x" : "0";

  const columns = Math.min(Number(width), MAX_FIELD_WIDTH);
  const fillsWithZeros = width.startsWith("0") && precision === undefined && !flags.includes("-");
  const leastDigits = fillsWithZeros ? columns - prefix.length : Number(precision ?? 0);
  const number = prefix + digits.padStart(Math.min(leastDigits, MAX_FIELD_WIDTH), "0");
  const text = conversion === "X" ? number.toUpperCase() : number;
  return flags.includes("-") ? text.padEnd(columns) : text.padStart(columns);
}

/** The index of the `%;` that ends the branch after `index`, or of a `%e` before it if one is wanted. */
function endOfBranch(pieces: readonly string[], index: number, stopsAtElse: boolean): number {
  let depth = 0;
  for (let next = index + 1; next < pieces.length; next++) {
    const piece = pieces[next];
    if (depth === 0 && (piece === "%;" || (piece === "%e" && stopsAtElse))) return next;
    if (piece === "%?") depth++;
    if (piece === "%;") depth--;
  }
  return pieces.length;
}

class Machine {
  output = "";
  private readonly stack: number[];
  private readonly variables = new Map<string, number>();

  /** Strings that came from termcap name no parameters, and expect to find them on the stack. */
  constructor(
    private readonly parameters: number[],
    fromTermcap: boolean,
  ) {
    this.stack = fromTermcap ? parameters.toReversed() : [];
  }

  pop(): number {
    return this.stack.pop() ?? 0;
  }

  run(piece: string): void {
    const operation = piece.charAt(1);
    const operand = piece.charAt(2);
    const format = PRINTF.exec(piece);
    const binary = BINARY_OPERATORS[operation];
    if (!piece.startsWith("%")) this.output += piece;
    else if (format) this.output += printed(format, this.pop());
    else if (binary) this.apply(binary);
    else if (operation === "%") this.output += "%";
    else if (operation === "p") this.stack.push(this.parameters[Number(operand) - 1] ?? 0);
    else if (operation === "P") this.variables.set(operand, this.pop());
    else if (operation === "g") this.stack.push(this.variables.get(operand) ?? 0);
    else if (operation === "'") this.stack.push(piece.charCodeAt(2) | 0);
    else if (operation === "{") this.stack.push(Number(piece.slice(2, -1)) | 0);
    else if (operation === "!") this.stack.push(Number(this.pop() === 0));
    else if (operation === "~") this.stack.push(~this.pop());
    else if (operation === "i") this.countFromOne();
  }

  private apply(operator: (left: number, right: number) => number | boolean): void {
    const right = this.pop();
    this.stack.push(Number(operator(this.pop(), right)) | 0);
  }

  private countFromOne(): void {
    for (const index of [0, 1]) this.parameters[index] = (this.parameters[index] ?? 0) + 1;
  }
}

/** A capability as it goes to the terminal. Delays are dropped, as they are in nmh's output. */
export function withoutPadding(capability: string): string {
  return capability.replace(PADDING, "");
}

/** A capability that takes numbers, such as `setaf`, as it goes to the terminal. */
export function expand(capability: string, ...parameters: number[]): string {
  const pieces = capability.match(PIECE) ?? [];
  const machine = new Machine(parameters, !capability.includes("%p"));
  for (let index = 0; index < pieces.length; index++) {
    const piece = pieces[index] ?? "";
    if (piece === "%e") index = endOfBranch(pieces, index, false);
    else if (piece !== "%t") machine.run(piece);
    else if (machine.pop() === 0) index = endOfBranch(pieces, index, true);
  }
  return withoutPadding(machine.output);
}
