import { UserError } from "../../base/errors.ts";
import { dateText, type MailDate } from "../../header/date.ts";
import { wordInMarkup } from "../../mime/html/strip.ts";
import { type DateComparison, parseDateLimit } from "./date-limit.ts";
import { compilePattern, type Pattern } from "./pattern.ts";

/** One of pick's switches: its name in full, as in "from", "and" or "--reply-to", and its argument. */
export interface Term {
  name: string;
  value: string | undefined;
}

export type Expression =
  | { kind: "or" | "and"; operands: Expression[] }
  | { kind: "not"; operand: Expression }
  /** `pattern` matches somewhere in a field called `field`. */
  | { kind: "field"; field: string; pattern: Pattern; source: string }
  /** `pattern` matches a line of the header, or for "anywhere" one of the body. */
  | { kind: "header"; pattern: Pattern; source: string }
  | { kind: "anywhere"; pattern: Pattern; source: string; isOneWord: boolean; inMarkup?: RegExp }
  /**
   * Each of these, which are in lower case, is somewhere in the sender, the recipients, the subject or
   * one of `fields`, or with `preview` in the start of the text that a row shows.
   */
  | { kind: "words"; words: string[]; fields?: string[]; preview?: boolean }
  | { kind: DateComparison; field: string; limit: MailDate };

/** Far past what anyone types, and well short of the stack's depth. */
const MAX_NESTING = 200;
const OPERATORS = new Set(["and", "or", "not", "lbrace", "rbrace"]);
/** A component's name is itself a pattern, but nearly always one that only names a field. */
const PLAIN_FIELD_NAME = /^[a-z0-9-]+$/;

function spelled({ name }: Term): string {
  return name.startsWith("--") ? name : `-${name}`;
}

function compiled(pattern: string, term: Term): Pattern {
  const compiledPattern = compilePattern(pattern.normalize());
  if (!compiledPattern) throw new UserError(`pattern error in ${spelled(term)} ${term.value}`);
  return compiledPattern;
}

function patternTest(term: Term): Expression {
  const { name, value = "" } = term;
  if (name === "search")
    return {
      kind: "anywhere",
      pattern: compiled(value, term),
      source: value,
      isOneWord: /^[\p{L}\p{N}@_-]+$/u.test(value),
      inMarkup: wordInMarkup(value),
    };
  const field = name.replace(/^--/, "");
  const source = `^${field}[ \t]*:.*${value}`;
  return PLAIN_FIELD_NAME.test(field)
    ? { kind: "field", field, pattern: compiled(`.*${value}`, term), source }
    : { kind: "header", pattern: compiled(source, term), source };
}

class Parser {
  private position = 0;
  private depth = 0;
  private dateField = "date";

  constructor(private readonly terms: readonly Term[]) {}

  parse(): Expression | undefined {
    const expression = this.disjunction();
    const extra = this.terms[this.position];
    if (extra) throw new UserError(`${spelled(extra)} unexpected`);
    return expression;
  }

  private accept(name: string): boolean {
    const found = this.terms[this.position]?.name === name;
    if (found) this.position++;
    return found;
  }

  private disjunction(): Expression | undefined {
    return this.series("or", "disjunctive", () => this.series("and", "conjunctive", () => this.negation()));
  }

  private series(
    kind: "or" | "and",
    what: string,
    operand: () => Expression | undefined,
  ): Expression | undefined {
    const first = operand();
    if (!first) return undefined;
    const operands = [first];
    while (this.accept(kind)) operands.push(required(operand(), what));
    return operands.length > 1 ? { kind, operands } : first;
  }

  private negation(): Expression | undefined {
    this.readDateFields();
    return this.accept("not")
      ? { kind: "not", operand: required(this.primary(), "negation") }
      : this.primary();
  }

  private readDateFields(): void {
    while (this.accept("datefield")) this.dateField = this.terms[this.position - 1]?.value ?? "";
  }

  private primary(): Expression | undefined {
    this.readDateFields();
    if (this.accept("lbrace")) return this.group();
    const term = this.terms[this.position];
    if (!term || OPERATORS.has(term.name)) return undefined;
    this.position++;
    if (term.name !== "before" && term.name !== "after") return patternTest(term);
    const limit = parseDateLimit(term.value ?? "", term.name);
    if (!limit) throw new UserError(`unable to parse ${spelled(term)} ${term.value}`);
    return { kind: term.name, field: this.dateField, limit };
  }

  private group(): Expression {
    if (++this.depth > MAX_NESTING) throw new UserError(`-lbrace is nested more than ${MAX_NESTING} deep`);
    const inner = required(this.disjunction(), "group");
    if (!this.accept("rbrace")) throw new UserError("missing -rbrace");
    this.depth--;
    return inner;
  }
}

function required(expression: Expression | undefined, what: string): Expression {
  if (!expression) throw new UserError(`missing ${what}`);
  return expression;
}

/** Undefined if there is nothing to test, which selects every message. */
export function parseExpression(terms: readonly Term[]): Expression | undefined {
  return new Parser(terms).parse();
}

/** The lines of `-debug`. */
export function outline(expression: Expression): string[] {
  const below = (operand: Expression): string[] => outline(operand).map((line) => `| ${line}`);
  switch (expression.kind) {
    case "or":
    case "and":
      return [expression.kind.toUpperCase(), ...expression.operands.flatMap(below)];
    case "not":
      return ["NOT", ...below(expression.operand)];
    case "words":
      return [`WORDS ${expression.words.join(" ")}`];
    case "before":
    case "after":
      return [`TEMPORAL(${expression.kind}) ${expression.field}: ${dateText(expression.limit)}`];
    default:
      return [`PATTERN(${expression.kind === "anywhere" ? "body" : "header"}) ${expression.source}`];
  }
}
