import {
  closeSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  linkSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { dirname } from "node:path";
import { writeFully } from "../base/blocking.ts";
import { attempt, UserError } from "../base/errors.ts";
import { type FieldSpan, Header } from "../header/fields.ts";
import { StagedFile, syncDirectory } from "../system/staged-file.ts";

export interface RewriteOptions {
  /** Keeps the file's inode, and so its other links. */
  inPlace: boolean;
  preserveTimes?: boolean;
}

/** Claims any new space first, so that a full disk stops this before an old byte is overwritten. */
function overwrite(descriptor: number, oldLength: number, content: Buffer): void {
  try {
    writeFully(descriptor, content.subarray(oldLength), oldLength);
  } catch (error) {
    ftruncateSync(descriptor, oldLength);
    throw error;
  }
  writeFully(descriptor, content.subarray(0, oldLength), 0);
  ftruncateSync(descriptor, content.length);
  fsyncSync(descriptor);
}

/** Another program may have removed or renumbered the message meanwhile. */
function renameOver(source: string, target: string, expectedInode: number): void {
  if (statSync(target).ino !== expectedInode)
    throw new UserError(`${target} was replaced by another message`);
  renameSync(source, target);
}

/**
 * Gives a message new content, so that its name holds a whole message at every instant. To keep the
 * inode, a finished copy stands in under that name while the original is rewritten under a hidden one.
 */
function rewriteMessage(name: string, options: RewriteOptions, change: (bytes: Buffer) => Buffer): void {
  const path = realpathSync(name);
  const descriptor = openSync(path, "r+");
  let copy: StagedFile | undefined;
  try {
    const original = fstatSync(descriptor);
    const content = change(readFileSync(descriptor));
    copy = new StagedFile(dirname(path), original.mode & 0o777);
    copy.write(content);
    copy.finish();
    const copyInode = statSync(copy.path).ino;
    const hidden = `${copy.path}-original`;
    try {
      if (options.inPlace) linkSync(path, hidden);
      renameOver(copy.path, path, original.ino);
      if (options.inPlace) {
        syncDirectory(dirname(path));
        overwrite(descriptor, original.size, content);
        renameOver(hidden, path, copyInode);
      }
    } finally {
      rmSync(hidden, { force: true });
    }
    if (options.preserveTimes) utimesSync(path, original.atimeMs / 1000, original.mtimeMs / 1000);
  } finally {
    copy?.discard();
    closeSync(descriptor);
  }
}

/** Adds a field called `name` for each of `values`, at the start of the header or else at its end. */
export function annotate(
  path: string,
  name: string,
  values: readonly string[],
  options: RewriteOptions & { append?: boolean },
): void {
  const insert = (bytes: Buffer): Buffer => {
    const { spans } = new Header(bytes);
    const offset = (options.append ? spans.at(-1)?.end : spans[0]?.start) ?? 0;
    const newline = bytes[bytes.indexOf("\n") - 1] === 0x0d ? "\r\n" : "\n";
    const isInLine = options.append && offset > 0 && bytes[offset - 1] !== 0x0a;
    const lines = values.map((value) => `${name}: ${value}${newline}`).join("");
    const added = Buffer.from(isInLine ? newline + lines : lines);
    return Buffer.concat([bytes.subarray(0, offset), added, bytes.subarray(offset)]);
  };
  attempt(`annotate ${path}`, () => rewriteMessage(path, options, insert));
}

export interface Annotation {
  value: string;
  span: FieldSpan;
}

/** The fields called `name` in a message. */
export function annotationsIn(bytes: Buffer, name: string): Annotation[] {
  const header = new Header(bytes);
  const fields = header.fields();
  return header.spans.flatMap((span, index) => {
    const field = fields[index];
    return field?.name.toLowerCase() === name.toLowerCase() ? { value: field.value.trim(), span } : [];
  });
}

export function withoutFields(bytes: Buffer, unwanted: readonly Annotation[]): Buffer {
  const kept: Buffer[] = [];
  let position = 0;
  for (const { span } of unwanted) {
    kept.push(bytes.subarray(position, span.start));
    position = span.end;
  }
  return Buffer.concat([...kept, bytes.subarray(position)]);
}

/** Removes those that `choose` picks of the fields called `name`. */
export function removeAnnotations(
  path: string,
  name: string,
  choose: (annotations: Annotation[]) => Annotation[],
  options: RewriteOptions,
): void {
  const remove = (bytes: Buffer): Buffer => withoutFields(bytes, choose(annotationsIn(bytes, name)));
  attempt(`annotate ${path}`, () => rewriteMessage(path, options, remove));
}
