// Generators let one function serve a caller that cannot wait, such as a listing, and one that must pause.
import type { Pacer } from "./pacer.ts";

/** Work that yields where it may be paused, and yields a promise to be given that promise's value. */
export type Coroutine<Result> = Generator<Promise<unknown> | undefined, Result, unknown>;

/** `await`, for work that is run by `runPaced`. */
export function* waitFor<Value>(promise: Promise<Value>): Coroutine<Value> {
  return (yield promise) as Value;
}

/** Runs to the end without pausing. The coroutine must not use `waitFor`. */
export function runSync<Result>(work: Coroutine<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export async function runPaced<Result>(
  work: Coroutine<Result>,
  pacer: Pacer,
  label: string = "Reading",
): Promise<Result> {
  let step = work.next();
  for (let done = 0; !step.done; done++) {
    if (step.value === undefined && pacer.due) await pacer.pause({ label, done });
    step = step.value
      ? await step.value.then(
          (value) => work.next(value),
          (error: unknown) => work.throw(error),
        )
      : work.next();
  }
  return step.value;
}
