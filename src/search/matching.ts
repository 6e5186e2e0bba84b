import { causeOf, errorCode } from "../base/errors.ts";
import { parseDate } from "../header/date-parser.ts";
import type { FolderPass } from "../store/folder-pass.ts";
import type { StoredMessage } from "../store/message.ts";
import { Candidate } from "./candidate.ts";
import type { Expression } from "./expression.ts";

type BadDateListener = (field: string) => void;

const WORD_FIELDS = ["from", "to", "cc", "subject"];

function hasWords(candidate: Candidate, words: readonly string[]): boolean {
  const text = WORD_FIELDS.flatMap((name) => candidate.values(name))
    .join("\n")
    .toLowerCase();
  return words.every((word) => text.includes(word));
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
      return candidate.values(expression.field).some((value) => expression.pattern.test(value));
    case "header":
      return expression.pattern.test(candidate.headerLines);
    case "anywhere":
      return candidate.contains(expression.pattern, expression.isOneWord);
    case "words":
      return hasWords(candidate, expression.words);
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

interface Findings {
  found: number[];
  problems: string[];
}

/** A message that cannot be read is named among the problems, and passed over. */
export const searchPass: FolderPass<Expression | undefined, Findings> = {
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
};
