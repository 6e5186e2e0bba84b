// Updating the index in a process of its own, so that no message and no commit can hold up a key.
import { spawn } from "node:child_process";
import { setPriority } from "node:os";
import { join } from "node:path";
import { causeOf } from "../../base/errors.ts";
import { packageRoot } from "../../base/package.ts";
import type { MailStore } from "../../store/mail-store.ts";

/** Enough to let the reader go first, and not so much that a busy machine never gets to it. */
const NICENESS = 10;

/** Resolves to why the update failed, if it did. */
type Running = Promise<string | undefined>;

const runningByRoot = new Map<string, Running>();

function start(store: MailStore, thorough: boolean): Running {
  const words = ["find", "-update", thorough ? "-noquick" : "-quick"];
  const child = spawn(process.execPath, [join(packageRoot, "bin", "tmh"), ...words], {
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
  let complaints = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    complaints = (complaints + text).slice(-1000);
  });
  return new Promise<string | undefined>((resolve) => {
    child.on("error", (error) => resolve(causeOf(error)));
    child.on("close", (status, signal) => {
      const lastLine = complaints.trimEnd().split("\n").at(-1) ?? "";
      resolve(
        status === 0 ? undefined : lastLine.replace(/^find: /, "") || `its update was ended by ${signal}`,
      );
    });
  }).finally(() => {
    process.off("exit", stop);
    runningByRoot.delete(store.root);
  });
}

/** The update that this process has going, if any. */
export function runningUpdate(store: MailStore): Running | undefined {
  return runningByRoot.get(store.root);
}

/** Starts an update, unless one is going. It ends with this process, and a later one goes on. */
export function updateInBackground(store: MailStore, thorough: boolean): Running {
  const running = runningUpdate(store) ?? start(store, thorough);
  runningByRoot.set(store.root, running);
  return running;
}
