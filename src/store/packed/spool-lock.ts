import { closeSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { LOCK_METHODS, type LockMethod, parseLockMethod, tryLock, type Unlock } from "../../system/locks.ts";
import { isStillAt, isWritable } from "../../system/shared-file.ts";
import type { MailStore } from "../mail-store.ts";
import { readMtsConfig } from "../mts-config.ts";

/** A mail server holds its lock for one delivery, so a wait this long means that something is stuck. */
const WAIT_LIMIT_MS = 60_000;
const RETRY_MS = 20;

export interface FileLock {
  path: string;
  methods: LockMethod[];
  /** Whether the file is opened for writing, with a lock that keeps out readers too. */
  exclusive: boolean;
}

/** Mail servers take an fcntl lock, a dot lock or both, so we take both, and whatever mts.conf names. */
export function spoolLock(store: MailStore, path: string, exclusive: boolean): FileLock {
  const config = readMtsConfig(store);
  const configured = parseLockMethod(config.get("spoollocking") || "fcntl");
  if (!configured) throw config.errorAt("spoollocking", `expected one of ${LOCK_METHODS.join(", ")}`);
  const methods: LockMethod[] = configured === "dot" ? [] : ["fcntl"];
  if (configured === "flock") methods.push("flock");
  // Only the mail group may make files in /var/mail.
  if (isWritable(dirname(path))) methods.push("dot");
  if (methods.length === 0) methods.push("fcntl");
  return { path, methods, exclusive };
}

/** All of the locks or none, since holding one while waiting for another could deadlock. */
function tryOpenLocked(lock: FileLock): { descriptor: number; release: Unlock } | undefined {
  const { path, methods, exclusive } = lock;
  const descriptor = openSync(path, exclusive ? "r+" : "r");
  const unlocks: Unlock[] = [];
  const release = (): void => {
    for (const unlock of unlocks) unlock();
    closeSync(descriptor);
  };
  const take = (method: LockMethod): boolean => {
    const unlock = tryLock({ path, descriptor, method, exclusive });
    if (unlock) unlocks.push(unlock);
    return unlock !== undefined;
  };
  let locked = false;
  try {
    locked = methods.every(take) && isStillAt(path, descriptor);
    return locked ? { descriptor, release } : undefined;
  } finally {
    if (!locked) release();
  }
}

/** Runs `work` on the open, locked file. The wait for the lock leaves the event loop free. */
export async function withLock<Result>(
  lock: FileLock,
  pacer: Pacer,
  work: (descriptor: number) => Promise<Result> | Result,
): Promise<Result> {
  const deadline = Date.now() + WAIT_LIMIT_MS;
  while (Date.now() < deadline) {
    const held = attempt(`open ${lock.path}`, () => tryOpenLocked(lock));
    if (held) {
      try {
        return await work(held.descriptor);
      } finally {
        held.release();
      }
    }
    await sleep(RETRY_MS);
    await pacer.pause({ label: `Waiting for the lock on ${lock.path}`, done: 0 });
  }
  throw new UserError(`unable to lock ${lock.path}: another program has held it too long`);
}
