import { causeOf, errorCode } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { parseDate } from "../header/date-parser.ts";
import type { Folder } from "../store/folder.ts";
import type { StoredMessage } from "../store/message.ts";
import { Candidate } from "./candidate.ts";
import type { Expression } from "./expression.ts";
import type { Lookahead } from "./lookahead.ts";

type BadDateListener = (field: string) => void;

/** Throws a system error if the message cannot be read. As in nmh, a date that is no date matches. */
export type MessageTest = (message: StoredMessage, onBadDate?: BadDateListener) => boolean;

const WORD_FIELDS = ["from", "to", "cc", "subject"];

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
      return candidate.contains(expression.pattern);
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

/** With no expression every message matches, and none is read. */
export function expressionTest(expression: Expression | undefined): MessageTest {
  return (message, onBadDate) => !expression || holds(expression, new Candidate(message), onBadDate);
}

/** Matches if each word, in any case, is somewhere in the sender, the recipients or the subject. */
export function wordsTest(words: readonly string[]): MessageTest {
  const wanted = words.map((word) => word.normalize().toLowerCase());
  return (message) => {
    const candidate = new Candidate(message);
    const text = WORD_FIELDS.flatMap((name) => candidate.values(name))
      .join("\n")
      .toLowerCase();
    return wanted.every((word) => text.includes(word));
  };
}

/**
 * Tests messages in the order given, and yields the matches so far (perhaps none) at each of the pacer's
 * pauses. One that cannot be read is reported to `warn` and passed over.
 */
export async function* findMessages(
  folder: Folder,
  numbers: readonly number[],
  test: MessageTest,
  pacer: Pacer,
  warn: (problem: string) => void = () => {},
  lookahead?: Lookahead,
): AsyncGenerator<number[]> {
  const found: number[] = [];
  let done = 0;
  for (const number of numbers) {
    const onBadDate = (field: string): void =>
      warn(`unable to parse ${field} field in message ${number}, matching...`);
    try {
      if (lookahead?.verdict(done) ?? test(folder.message(number), onBadDate)) found.push(number);
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      warn(`unable to read message ${number}: ${causeOf(error)}`);
    }
    done++;
    if (pacer.due) {
      yield found.splice(0);
      await pacer.pause({ label: "Searching", done, total: numbers.length });
    }
  }
  yield found;
}
