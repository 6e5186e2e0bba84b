import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const CHANGING_CALLS = [
  "appendFileSync",
  "ftruncateSync",
  "linkSync",
  "mkdirSync",
  "renameSync",
  "rmSync",
  "truncateSync",
  "unlinkSync",
  "writeFileSync",
  "writeSync",
] as const;

class Killed extends Error {}

/**
 * As near to `kill -9` as work in this process can come, at a hundredth of the cost: from the `count`th
 * call that would change a file, none does, whatever clean-up runs. An append is cut off half way.
 */
export async function killedAt(count: number, onKill: () => void, work: () => Promise<unknown>) {
  const originals = Object.fromEntries(CHANGING_CALLS.map((name) => [name, fs[name]]));
  let calls = 0;
  let isInCall = false;
  let isOver = false;
  for (const name of CHANGING_CALLS) {
    fs[name] = (...values) => {
      // A module that was first loaded meanwhile may keep this function for good.
      if (isOver) return originals[name](...values);
      if (!isInCall && ++calls > count) throw new Killed();
      const isFatal = !isInCall && calls === count;
      const wasInCall = isInCall;
      isInCall = true;
      try {
        if (!isFatal) return originals[name](...values);
        if (name === "appendFileSync") originals[name](values[0], values[1].slice(0, values[1].length / 2));
        onKill();
        throw new Killed();
      } finally {
        isInCall = wasInCall;
      }
    };
  }
  syncBuiltinESMExports();
  try {
    await work();
  } catch (error) {
    if (calls < count) throw error;
  } finally {
    isOver = true;
    Object.assign(fs, originals);
    syncBuiltinESMExports();
  }
  return calls >= count;
}
