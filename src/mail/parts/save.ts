import { closeSync, mkdirSync, openSync, rmSync } from "node:fs";
import { extname, join } from "node:path";
import { writeFully } from "../../base/blocking.ts";
import { attempt, errorCode } from "../../base/errors.ts";
import { decodedChunks } from "../../mime/content.ts";
import { safeFileName } from "../../mime/file-name.ts";
import { enclosesMessage, type Part } from "../../mime/part.ts";
import type { MailContext } from "../../store/context.ts";
import { typeWords } from "./command-escapes.ts";
import { typeEntry } from "./type-entries.ts";

const EXTENSIONS = new Map([
  ["text/plain", ".txt"],
  ["text/calendar", ".ics"],
  ["application/octet-stream", ".bin"],
]);

export function fileNameFor(context: MailContext, part: Part): string {
  const ownExtension = enclosesMessage(part) ? ".eml" : EXTENSIONS.get(part.type);
  const extension =
    typeEntry(context.store, "mhshow-suffix", part.type) ?? ownExtension ?? `.${typeWords(part)[1]}`;
  return safeFileName(part.name) ?? `part-${part.number || 1}${extension}`;
}

/** "budget-2.pdf" for "budget.pdf". */
function numberedName(path: string, number: number): string {
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}-${number}${extension}`;
}

/** Writes a part's content to an open file, and closes that. */
export async function writeContent(
  context: MailContext,
  part: Part,
  descriptor: number,
  path: string,
): Promise<void> {
  try {
    for await (const chunk of decodedChunks(part, context.pacer))
      attempt(`write ${path}`, () => writeFully(descriptor, chunk));
  } finally {
    closeSync(descriptor);
  }
}

/** Makes a file of a part. False if the name is taken, by a symbolic link too. A failure leaves no file. */
export async function createFile(context: MailContext, part: Part, path: string): Promise<boolean> {
  const descriptor = attempt(`create ${path}`, () => {
    try {
      return openSync(path, "wx", part.isDecrypted ? 0o600 : 0o666);
    } catch (error) {
      if (errorCode(error) === "EEXIST") return undefined;
      throw error;
    }
  });
  if (descriptor === undefined) return false;
  try {
    await writeContent(context, part, descriptor, path);
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  }
  return true;
}

/** Saves parts under names that are free. */
export class PartSaver {
  /** For each name that was wanted, the number to try next: thousands of parts may want the same. */
  private readonly nextNumbers = new Map<string, number>();

  constructor(private readonly context: MailContext) {}

  /** Makes a file of a part at `path`, or else at the first free name that `rename` gives. Returns its path. */
  async createAtFreeName(
    part: Part,
    path: string,
    rename: (path: string, number: number) => string = numberedName,
  ): Promise<string> {
    const { context, nextNumbers } = this;
    for (let number = nextNumbers.get(path) ?? 0; ; number++) {
      if (context.pacer.due) await context.pacer.pause({ label: "Saving", done: number });
      const candidate = number === 0 ? path : rename(path, number);
      if (!(await createFile(context, part, candidate))) continue;
      nextNumbers.set(path, number + 1);
      return candidate;
    }
  }

  /** Saves a part under a safe name in a directory, which is made if it is missing. Returns its path. */
  saveIn(part: Part, typedDirectory: string): Promise<string> {
    const directory = this.context.store.expandHome(typedDirectory);
    attempt(`create ${directory}`, () => mkdirSync(directory, { recursive: true }));
    return this.createAtFreeName(part, join(directory, fileNameFor(this.context, part)));
  }
}
