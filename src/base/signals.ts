import { setImmediate as turnOfEventLoop } from "node:timers/promises";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;

let isHolding = false;

/**
 * Keeps a signal from ending the program in the middle of `work`. It still does, at the next moment
 * that `work` waits for anything, or else at its end. A signal that other code listens for is left to it.
 */
export async function holdingSignals<Result>(
  howLong: "until a pause" | "until the end",
  work: () => Promise<Result>,
): Promise<Result> {
  // An outer hold covers this work already.
  if (isHolding) return work();
  let held: NodeJS.Signals | undefined;
  const release = (): void => {
    for (const signal of ENDING_SIGNALS) process.off(signal, hold);
    isHolding = false;
    if (held) process.kill(process.pid, held);
  };
  const hold = (signal: NodeJS.Signals): void => {
    if (process.listenerCount(signal) === 1) held = signal;
    if (held && howLong === "until a pause") release();
  };
  for (const signal of ENDING_SIGNALS) process.on(signal, hold);
  isHolding = true;
  try {
    return await work();
  } finally {
    // Signals are read once a turn, and the turn that is under way may be past that point.
    await turnOfEventLoop();
    await turnOfEventLoop();
    release();
  }
}
