// One parser serves listings, which cannot wait, and reading, which must pause and may wait for gpg.
import type { Pacer } from "../../base/pacer.ts";

/** Work that yields where it may be paused, and yields a promise to be given that promise's value. */
export type Work<Result> = Generator<Promise<unknown> | undefined, Result, unknown>;

/** `await`, for work that is run by `runPaced`. */
export function* waitFor<Value>(promise: Promise<Value>): Work<Value> {
  return (yield promise) as Value;
}

/** The work must wait for nothing. */
export function runAtOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export async function runPaced<Result>(work: Work<Result>, pacer: Pacer): Promise<Result> {
  let step = work.next();
  for (let done = 0; !step.done; done++) {
    if (step.value === undefined && pacer.due) await pacer.pause({ label: "Reading", done });
    step = step.value
      ? await step.value.then(
          (value) => work.next(value),
          (error: unknown) => work.throw(error),
        )
      : work.next();
  }
  return step.value;
}
