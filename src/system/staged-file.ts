import { closeSync, fchmodSync, fsync, fsyncSync, futimesSync, openSync, rmSync } from "node:fs";
import { writeFully } from "../base/blocking.ts";
import { attempt, errorCode } from "../base/errors.ts";
import { hiddenPath } from "./hidden-files.ts";

/** How FAT and many FUSE mounts refuse modes, times and the syncing of a directory. */
const UNSUPPORTED = new Set(["EPERM", "EINVAL", "ENOTSUP", "ENOSYS"]);

function ifSupported(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!UNSUPPORTED.has(errorCode(error) ?? "")) throw error;
  }
}

/** Makes the names in a directory survive a power cut. */
export function syncDirectory(path: string): void {
  const descriptor = openSync(path, "r");
  try {
    ifSupported(() => fsyncSync(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** A file being written under a hidden name, so that it is never seen half done. A failed write removes it. */
export class StagedFile {
  readonly path: string;
  private descriptor: number | undefined;

  constructor(
    private readonly directory: string,
    mode: number,
  ) {
    this.path = hiddenPath(directory);
    this.descriptor = attempt(`write in ${directory}`, () => openSync(this.path, "wx", mode));
    // The umask must not narrow the mode that the user asked for.
    this.withDescriptor((descriptor) => ifSupported(() => fchmodSync(descriptor, mode)));
  }

  write(bytes: Uint8Array): void {
    this.withDescriptor((descriptor) => writeFully(descriptor, bytes));
  }

  setModified(time: Date): void {
    this.withDescriptor((descriptor) => ifSupported(() => futimesSync(descriptor, time, time)));
  }

  /** Makes the content durable. The caller then links or renames `path`. */
  finish(): void {
    this.withDescriptor(fsyncSync);
    this.close();
  }

  /** `finish`, but not on the main thread, which a slow disk would hold up. Wait for it before `discard`. */
  async finishInBackground(): Promise<void> {
    const failure = await new Promise<Error | null>((resolve) => {
      this.withDescriptor((descriptor) => fsync(descriptor, resolve));
    });
    this.withDescriptor(() => {
      if (failure) throw failure;
    });
    this.close();
  }

  /** Removes the hidden name. Safe to call twice. */
  discard(): void {
    this.close();
    rmSync(this.path, { force: true });
  }

  private withDescriptor(work: (descriptor: number) => void): void {
    const { descriptor } = this;
    if (descriptor === undefined) throw new Error(`${this.path} is closed`);
    try {
      attempt(`write in ${this.directory}`, () => work(descriptor));
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  private close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
