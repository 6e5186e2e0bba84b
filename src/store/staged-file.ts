import { closeSync, fchmodSync, fsyncSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeFully } from "../base/blocking.ts";
import { attempt } from "../base/errors.ts";

/** Followed by the writer's process id. The dot hides the file from MH programs. */
export const STAGED_PREFIX = ".tmh-";

/** Makes the names in a directory survive a power cut. */
export function syncDirectory(path: string): void {
  const descriptor = openSync(path, "r");
  try {
    fsyncSync(descriptor);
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
    this.path = join(directory, `${STAGED_PREFIX}${process.pid}-${Math.random().toString(36).slice(2)}`);
    this.descriptor = attempt(`write in ${directory}`, () => openSync(this.path, "wx", mode));
    // The umask must not narrow the mode that the user asked for.
    this.withDescriptor((descriptor) => fchmodSync(descriptor, mode));
  }

  write(bytes: Uint8Array): void {
    this.withDescriptor((descriptor) => writeFully(descriptor, bytes));
  }

  /** Makes the content durable. The caller then links or renames `path`. */
  finish(): void {
    this.withDescriptor(fsyncSync);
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
