// A thread of Lookahead. The build makes this file a bundle of its own.
import { workerData } from "node:worker_threads";
import { MessageFile } from "../store/message.ts";
import { setFallbackCharset } from "../text/charset.ts";
import { type SharedSearch, Verdict } from "./lookahead.ts";
import { expressionTest } from "./matching.ts";

const { directory, numbers, expression, fallbackCharset, verdicts, untaken }: SharedSearch = workerData;
const test = expressionTest(expression);

/** Whatever the user should hear of is left unknown, for the main thread to meet in its turn. */
function verdictOn(number: number | undefined): number {
  let hasWarning = false;
  try {
    const matches = test(new MessageFile(`${directory}/${number}`), () => {
      hasWarning = true;
    });
    if (hasWarning) return Verdict.unknown;
    return matches ? Verdict.matches : Verdict.differs;
  } catch {
    return Verdict.unknown;
  }
}

function take(): number {
  return Atomics.sub(untaken, 0, 1) - 1;
}

if (fallbackCharset) setFallbackCharset(fallbackCharset);
for (let index = take(); index >= 0; index = take())
  Atomics.store(verdicts, index, verdictOn(numbers[index]));
