import { constants } from "node:os";
import { UserError } from "../base/errors.ts";
import { lastErrno, nativeCall } from "./c-library.ts";

/** Linux's lock on an open file: it excludes nmh's F_SETLK, and outlives other descriptors of the file. */
const F_OFD_SETLK = 37;
const F_RDLCK = 0;
const F_WRLCK = 1;
const FLOCK_STRUCT_BYTES = 64;
const LOCK_SH = 1;
const LOCK_EX = 2;
const LOCK_NB = 4;
const { EACCES, EAGAIN, EINTR } = constants.errno;

function succeeded(result: number, path: string): boolean {
  if (result === 0) return true;
  const errno = lastErrno();
  if (errno === EACCES || errno === EAGAIN || errno === EINTR) return false;
  throw new UserError(
    `unable to lock ${path}: error ${errno}; if its file system has no locks, set "datalocking: dot"`,
  );
}

/** Tries once for a flock(2) lock, which lasts until the descriptor is closed. */
export function tryFlock(path: string, descriptor: number, exclusive: boolean): boolean {
  const flock = nativeCall("int flock(int, int)");
  return succeeded(flock(descriptor, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB), path);
}

/** Tries once for an fcntl(2) lock, which lasts until the descriptor is closed. */
export function tryFcntlLock(path: string, descriptor: number, exclusive: boolean): boolean {
  // On macOS and the BSDs, flock and fcntl locks exclude each other.
  if (process.platform !== "linux") return tryFlock(path, descriptor, exclusive);
  // A `struct flock` starts with its type, and zeros in the rest mean the whole file.
  const request = new Int16Array(FLOCK_STRUCT_BYTES / 2);
  request[0] = exclusive ? F_WRLCK : F_RDLCK;
  const fcntl = nativeCall("int fcntl(int, int, ...)");
  return succeeded(fcntl(descriptor, F_OFD_SETLK, "void *", request), path);
}
