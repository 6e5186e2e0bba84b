import { getSystemErrorMap } from "node:util";

/** A failure that the user can act on. It is shown as its message, with no stack. */
export class UserError extends Error {
  constructor(
    message: string,
    readonly exitCode: number = 1,
  ) {
    super(message);
  }
}

/** The user stopped the work, with Esc or Ctrl-C. */
export class Cancelled extends UserError {
  constructor() {
    super("cancelled", 130);
  }
}

/** The `ENOENT`-style code of a system error. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Why something failed, such as "No such file or directory". */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno } = error as NodeJS.ErrnoException;
  const cause = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return cause ? cause.charAt(0).toUpperCase() + cause.slice(1) : error.message;
}

/** Runs `work`, and turns a system error into "unable to <action>: <cause>". */
export function attempt<Result>(action: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    throw new UserError(`unable to ${action}: ${causeOf(error)}`);
  }
}

/** What to tell the user about an error; undefined if it is a bug of ours. */
export function explain(error: unknown): string | undefined {
  if (error instanceof UserError) return error.message;
  const { syscall, path } = (error ?? {}) as NodeJS.ErrnoException;
  if (syscall === undefined) return undefined;
  return path === undefined ? `${syscall}: ${causeOf(error)}` : `${path}: ${causeOf(error)}`;
}

/** Like `explain`, but rethrows a bug of ours. */
export function explainOrThrow(error: unknown): string {
  const explanation = explain(error);
  if (explanation === undefined) throw error;
  return explanation;
}

/** For a loop that goes on after one item fails, but not after the user has stopped it. */
export function explainUnlessCancelled(error: unknown): string {
  if (error instanceof Cancelled) throw error;
  return explainOrThrow(error);
}

/** The result of `read`, or `fallback` if it fails with a user or system error. */
export function readOr<Result>(read: () => Result, fallback: Result): Result {
  try {
    return read();
  } catch (error) {
    if (explain(error) === undefined) throw error;
    return fallback;
  }
}
