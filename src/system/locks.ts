import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { sleepSync } from "../base/blocking.ts";
import { UserError } from "../base/errors.ts";
import { hiddenPath, processIsAlive } from "./hidden-files.ts";
import { tryFcntlLock, tryFlock } from "./kernel-locks.ts";
import { moveUnlessTaken } from "./links.ts";

export const LOCK_METHODS = ["fcntl", "dot", "flock", "lockf"] as const;
export type LockMethod = (typeof LOCK_METHODS)[number];

export interface LockRequest {
  path: string;
  descriptor: number;
  method: LockMethod;
  exclusive: boolean;
}

/** Removes a dot lock. A kernel lock ends when its descriptor is closed. */
export type Unlock = () => void;

/** nmh holds its locks for moments, so a wait this long means that something is stuck. */
const WAIT_LIMIT_MS = 20_000;
const RETRY_MS = 5;
/** The age at which liblockfile, and so Debian's nmh, breaks a dot lock that names no process. */
const STALE_DOT_LOCK_MS = 5 * 60_000;
/** A process id, which some programs follow with their host's name. */
const DOT_LOCK_TEXT = /^\s*0*([1-9]\d*)(?:[\s:@]+(\S+))?/;

export function parseLockMethod(name: string): LockMethod | undefined {
  return LOCK_METHODS.find((method) => method === name.toLowerCase());
}

function isStale(lockPath: string): boolean {
  try {
    const { mtimeMs } = statSync(lockPath);
    const [, owner, host] = DOT_LOCK_TEXT.exec(readFileSync(lockPath, "latin1")) ?? [];
    // Whether a process on another host of a shared disk is alive cannot be told from here.
    const isHere = host === undefined || host.toLowerCase() === hostname().toLowerCase();
    if (owner && isHere) return !processIsAlive(Number(owner));
    return Date.now() - mtimeMs > STALE_DOT_LOCK_MS;
  } catch {
    // Gone already, or another user's: the next try tells which.
    return false;
  }
}

/** The lock is written under another name first, so that a crash leaves none that names no process. */
function tryDotLock(path: string): Unlock | undefined {
  const lockPath = `${path}.lock`;
  const unlock = (): void => rmSync(lockPath, { force: true });
  const staged = hiddenPath(dirname(path));
  try {
    writeFileSync(staged, `${process.pid}\n`, { flag: "wx", mode: 0o644 });
    if (moveUnlessTaken(staged, lockPath)) return unlock;
  } finally {
    rmSync(staged, { force: true });
  }
  if (isStale(lockPath)) unlock();
  return undefined;
}

/** Tries once. Undefined means that someone else holds the lock. */
export function tryLock({ path, descriptor, method, exclusive }: LockRequest): Unlock | undefined {
  if (method === "dot") return tryDotLock(path);
  // lockf(3) is fcntl underneath.
  const tryKernelLock = method === "flock" ? tryFlock : tryFcntlLock;
  return tryKernelLock(path, descriptor, exclusive) ? () => {} : undefined;
}

export function waitForLock(request: LockRequest): Unlock {
  const deadline = Date.now() + WAIT_LIMIT_MS;
  while (Date.now() < deadline) {
    const unlock = tryLock(request);
    if (unlock) return unlock;
    sleepSync(RETRY_MS);
  }
  throw new UserError(`unable to lock ${request.path}: another program has held it too long`);
}
