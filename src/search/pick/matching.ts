import { causeOf, errorCode } from "../../base/errors.ts";
import { parseDate } from "../../header/date-parser.ts";
import type { FolderPass } from "../../store/folder-pass.ts";
import type { StoredMessage } from "../../store/message.ts";
import { readAt } from "../../store/reference.ts";
import { Candidate } from "./candidate.ts";
import type { Expression } from "./expression.ts";
import { matchesLine } from "./pattern.ts";

type BadDateListener = (field: string) => void;

/** Some tens of milliseconds of searching, even if it is all HTML. */
const MAX_QUICK_BATCH_BYTES = 1024 * 1024;
const WORD_FIELDS = ["from", "to", "cc", "subject"];

function hasWords(
  candidate: Candidate,
  { words, fields = [], preview }: Expression & { kind: "words" },
): boolean {
  const values = [...new Set([...WORD_FIELDS, ...fields])].flatMap((name) => candidate.values(name));
  const text = values.join("\n").toLowerCase();
  const missing = words.filter((word) => !text.includes(word));
  if (missing.length === 0 || !preview) return missing.length === 0;
  const previewText = candidate.preview().toLowerCase();
  return missing.every((word) => previewText.includes(word));
}

/** As in nmh, a date that is no date matches. */
function holds(expression: Expression, candidate: Candidate, onBadDate?: BadDateListener): boolean {
  switch (expression.kind) {
    case "or":
      return expression.operands.some((operand) => holds(operand, candidate, onBadDate));
    case "and":
      return expression.operands.every((operand) => holds(operand, candidate, onBadDate));
    case "not":
      return !holds(expression.operand, candidate, onBadDate);
    case "field":
      return candidate.values(expression.field).some((value) => matchesLine(expression.pattern, value));
    case "header":
      return matchesLine(expression.pattern, candidate.headerLines);
    case "anywhere":
      return candidate.contains(expression);
    case "words":
      return hasWords(candidate, expression);
    default: {
      const value = candidate.header.get(expression.field.toLowerCase());
      if (value === undefined) return false;
      const date = parseDate(value);
      if (!date) onBadDate?.(expression.field);
      const later = date && date.clock - expression.limit.clock;
      return later === undefined || (expression.kind === "after" ? later > 0 : later < 0);
    }
  }
}

/** With no expression every message matches, and none is read. Throws a system error if it cannot be. */
export function matches(
  expression: Expression | undefined,
  message: StoredMessage,
  onBadDate?: BadDateListener,
): boolean {
  return !expression || holds(expression, new Candidate(message), onBadDate);
}

function readsBodies(expression: Expression): boolean {
  if (expression.kind === "not") return readsBodies(expression.operand);
  return "operands" in expression ? expression.operands.some(readsBodies) : expression.kind === "anywhere";
}

interface BatchResult {
  found: number[];
  problems: string[];
}

/** A message that cannot be read is named among the problems, and passed over. */
export const searchPass: FolderPass<Expression | undefined, BatchResult> = {
  label: "Searching",
  prepare: (_store, folder, expression) => (numbers) => {
    const problems: string[] = [];
    const isMatch = (number: number): boolean => {
      try {
        return matches(expression, folder.message(number), (field) => {
          problems.push(`unable to parse ${field} field in message ${number}, matching...`);
        });
      } catch (error) {
        if (errorCode(error) === undefined) throw error;
        problems.push(`unable to read message ${number}: ${causeOf(error)}`);
        return false;
      }
    };
    return { found: numbers.filter(isMatch), problems };
  },
  isSlow(folder, numbers, expression) {
    if (!expression || !readsBodies(expression)) return false;
    const sizeOf = (number: number): number =>
      readAt({ folder, number }, (message) => message.stat().size) ?? 0;
    return numbers.reduce((sum, number) => sum + sizeOf(number), 0) > MAX_QUICK_BATCH_BYTES;
  },
};
