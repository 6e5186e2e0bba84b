// Updating the index in a process of its own, so that no message and no commit can hold up a key.

import { setPriority } from "node:os";
import { causeOf } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { tmhCommandLine } from "../../system/command-line.ts";
import { communicate, type ProgramResult, startProgram } from "../../system/programs.ts";

/** Lets the reader run first, without starving the update on a busy machine. */
const NICENESS = 10;

/** Resolves to why the update failed, if it did. */
type RunningUpdate = Promise<string | undefined>;

const runningByRoot = new Map<string, RunningUpdate>();

function start(store: MailStore, thorough: boolean): RunningUpdate {
  const words = ["find", "-update", thorough ? "-noquick" : "-quick"];
  const child = startProgram(tmhCommandLine(words), {
    env: { ...store.env, MH: store.profile.path },
    stdio: ["ignore", "ignore", "pipe"],
    // Ctrl-C and Ctrl-Z in an editor are not meant for it.
    detached: true,
  });
  const stop = (): void => void child.kill();
  process.on("exit", stop);
  child.once("spawn", () => {
    try {
      if (child.pid) setPriority(child.pid, NICENESS);
    } catch {
      // It is nicer than that already, or has ended.
    }
  });
  const failureIn = ({ failure, errorOutput }: ProgramResult): string | undefined => {
    const lastLine = errorOutput.toString().trimEnd().split("\n").at(-1) ?? "";
    return failure && (lastLine.replace(/^find: /, "") || `its update ${failure}`);
  };
  return communicate(child, "tmh")
    .then(failureIn, causeOf)
    .finally(() => {
      process.off("exit", stop);
      runningByRoot.delete(store.root);
    });
}

/** The update that this process has going, if any. */
export function runningUpdate(store: MailStore): RunningUpdate | undefined {
  return runningByRoot.get(store.root);
}

/** Starts an update, unless one is going. It ends with this process, and a later one goes on. */
export function updateInBackground(store: MailStore, thorough: boolean): RunningUpdate {
  const running = runningUpdate(store) ?? start(store, thorough);
  runningByRoot.set(store.root, running);
  return running;
}
