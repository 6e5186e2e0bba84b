// The ways to name messages, from mh-sequence(5). The errors are worded as nmh's are.
import { UserError } from "../base/errors.ts";
import { NumberSet } from "./number-set.ts";
import type { Sequences } from "./sequences.ts";

export interface SpecScope {
  folderName: string;
  numbers: NumberSet;
  sequences: Sequences;
  /** What `cur` means: the sequence, or the reader's cursor. */
  current: number | undefined;
  /** The profile's Sequence-Negation. */
  negation: string | undefined;
}

const RESERVED_NAMES: readonly string[] = ["first", "last", "cur", "prev", "next", "all", "new"];

const SPEC = /^(\d+|\.|[A-Za-z][A-Za-z0-9]*)(?:([-:=])(.*))?$/s;
const COUNT = /^([+-]?)(\d+)$/;

export function assertSequenceName(name: string): void {
  if (RESERVED_NAMES.includes(name) && name !== "cur")
    throw new UserError(`sequence name is reserved: ${name}`);
  if (!/^[A-Za-z]/.test(name)) throw new UserError(`sequence name must start with letter: ${name}`);
  if (/[^A-Za-z0-9]/.test(name)) throw new UserError(`sequence name must be alphanumeric: ${name}`);
}

export class BadMessageList extends UserError {
  constructor(readonly spec: string) {
    super(`bad message list ${spec}`);
  }
}

/** Up to `count` members, from `start` onwards or back. */
function walk(members: NumberSet, start: number, count: number, backwards: boolean): number[] {
  const step = (from: number): number | undefined => (backwards ? members.before(from) : members.after(from));
  const found: number[] = [];
  let number = members.has(start) ? start : step(start);
  while (number !== undefined && found.length < count) {
    found.push(number);
    number = step(number);
  }
  return found;
}

/** The number that a name stands for. The message need not exist. */
function numberOf(name: string, spec: string, { numbers, current }: SpecScope): number {
  if (/^\d+$/.test(name)) return Number(name);
  const meanings = new Map([
    ["first", numbers.first],
    ["last", numbers.last],
    ["cur", current],
    [".", current],
    ["prev", current === undefined ? undefined : numbers.before(current)],
    ["next", numbers.after(current ?? 0)],
  ]);
  if (!meanings.has(name)) throw new BadMessageList(spec);
  const number = meanings.get(name);
  if (number === undefined) throw new UserError(`no ${spec.startsWith(name) ? spec : name} message`);
  return number;
}

function resolveInFolder(spec: string, scope: SpecScope): NumberSet {
  const { numbers } = scope;
  const [, name = "", operator, operand = ""] = SPEC.exec(spec) ?? [];
  const start = numberOf(name, spec, scope);
  if (operator === undefined) {
    if (numbers.has(start)) return NumberSet.of([start]);
    throw new UserError(/^\d/.test(name) ? `message ${start} doesn't exist` : `no ${name} message`);
  }

  let found: NumberSet;
  if (operator === "-") {
    const end = numberOf(operand, spec, scope);
    if (end < start) throw new BadMessageList(spec);
    found = numbers.between(start, end);
  } else {
    const [, sign, digits] = COUNT.exec(operand) ?? [];
    const count = Number(digits);
    if (!count) throw new BadMessageList(spec);
    const backwards = sign ? sign === "-" : name === "last" || name === "prev";
    const walked = walk(numbers, start, count, backwards);
    if (operator === "=" && walked.length < count) throw new UserError("no such message");
    found = NumberSet.of(operator === "=" ? walked.slice(-1) : walked);
  }
  if (found.size === 0) throw new UserError(`no messages in range ${spec}`);
  return found;
}

function resolveInSequence(spec: string, members: NumberSet, current: number | undefined): NumberSet {
  const [, name, operator, operand = ""] = SPEC.exec(spec) ?? [];
  if (operator === "-") throw new BadMessageList(spec);
  if (members.size === 0) throw new UserError(`sequence ${name} empty`);
  if (operator === undefined) return members;

  const neighbours = new Map([
    ["first", members.first],
    ["last", members.last],
    ["next", members.after(current ?? 0)],
    ["prev", members.before(current ?? Number.MAX_SAFE_INTEGER)],
  ]);
  if (operator === ":" && neighbours.has(operand)) {
    const number = neighbours.get(operand);
    if (number === undefined) throw new UserError(`no ${spec} message`);
    return NumberSet.of([number]);
  }

  const [, sign, digits] = COUNT.exec(operand) ?? [];
  const count = Number(digits);
  if (!count) throw new BadMessageList(spec);
  const walked = walk(members, (sign === "-" ? members.last : members.first) ?? 0, count, sign === "-");
  if (operator === "=" && walked.length < count) throw new UserError(`no ${spec} message`);
  return NumberSet.of(operator === "=" ? walked.slice(-1) : walked);
}

/** The members of the sequence called `name`, or of its negation; undefined if it is neither. */
function sequenceNamed(name: string, scope: SpecScope): NumberSet | undefined {
  const { sequences, numbers, negation, current } = scope;
  if (name !== "cur" && sequences.byName.has(name)) return sequences.get(name).intersect(numbers);
  if (!negation || !name.startsWith(negation)) return undefined;
  const negated = name.slice(negation.length);
  if (negated === "cur") return numbers.minus(NumberSet.of(current === undefined ? [] : [current]));
  return sequences.byName.has(negated) ? numbers.minus(sequences.get(negated)) : undefined;
}

function resolveSpec(spec: string, scope: SpecScope): NumberSet {
  if (spec === "all") return scope.numbers;
  // The negation may be any string, such as "!", so it is set aside before the rest is parsed.
  const prefix = scope.negation && spec.startsWith(scope.negation) ? scope.negation : "";
  const bare = SPEC.test(spec) ? spec : spec.slice(prefix.length);
  const name = spec.slice(0, spec.length - bare.length) + (SPEC.exec(bare)?.[1] ?? "");
  const members = sequenceNamed(name, scope);
  return members ? resolveInSequence(bare, members, scope.current) : resolveInFolder(spec, scope);
}

/** The existing messages that `specs` name. There is at least one, or this throws. */
export function resolveSpecs(specs: readonly string[], scope: SpecScope): NumberSet {
  if (scope.numbers.size === 0) throw new UserError(`no messages in ${scope.folderName}`);
  const single: number[] = [];
  let all = NumberSet.empty;
  for (const spec of specs) {
    // Plain numbers come by the thousand from `pick`, and a union for each would be quadratic.
    if (/^\d+$/.test(spec) && scope.numbers.has(Number(spec))) single.push(Number(spec));
    else all = all.union(resolveSpec(spec, scope));
  }
  return all.union(NumberSet.of(single));
}
