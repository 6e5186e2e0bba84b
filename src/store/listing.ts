// Which messages a folder's directory holds. Node's readdir sorts the names, and takes four times as long.

import { closeSync, constants, lstatSync, opendirSync, openSync, statSync } from "node:fs";
import { type NativeCall, nativeCall } from "../system/c-library.ts";
import { statusOf } from "../system/file-stamp.ts";
import { STAGED_PREFIX } from "../system/hidden-files.ts";
import { NumberSet } from "./number-set.ts";

const MAX_DIGITS = 15;
const MESSAGE_NAME = new RegExp(`^[1-9]\\d{0,${MAX_DIGITS - 1}}$`);
/** Some four thousand names. Below that, binding a C function costs more than it saves. */
const LARGE_DIRECTORY_BYTES = 100 * 1024;
const ENTRIES_PER_READ = 1024;

/** Linux's `struct linux_dirent64`, which is the same on every processor. */
const DIRENT = { lengthAt: 16, typeAt: 18, nameAt: 19, regularFile: 8, bufferBytes: 256 * 1024 };
const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
const [DOT, ZERO] = [0x2e, 0x30];

export interface Listing {
  numbers: NumberSet;
  /** The hidden files of ours. */
  hiddenNames: string[];
}

interface Names {
  files: number[];
  /** Numbers that name something else, or whose kind the directory does not tell. */
  others: number[];
  hiddenNames: string[];
}

export function messageNumberOf(fileName: string): number | undefined {
  return MESSAGE_NAME.test(fileName) ? Number(fileName) : undefined;
}

/**
 * A subfolder such as `2019` is no message, nor is a FIFO or a device, which would never finish being read.
 * A broken symbolic link is one, so that it is seen and can be removed.
 */
export function isMessageAt(path: string): boolean {
  const status = lstatSync(path, { throwIfNoEntry: false });
  return status?.isSymbolicLink() ? (statusOf(path)?.isFile() ?? true) : status?.isFile() === true;
}

function readPortably(path: string): Names {
  const names: Names = { files: [], others: [], hiddenNames: [] };
  const directory = opendirSync(path, { bufferSize: ENTRIES_PER_READ });
  try {
    for (let entry = directory.readSync(); entry; entry = directory.readSync()) {
      const number = messageNumberOf(entry.name);
      if (number !== undefined) (entry.isFile() ? names.files : names.others).push(number);
      else if (entry.name.startsWith(STAGED_PREFIX)) names.hiddenNames.push(entry.name);
    }
    return names;
  } finally {
    directory.closeSync();
  }
}

/** The number that the name from `start` spells, up to its zero byte; 0 if it is no message's. */
function numberAt(bytes: Buffer, start: number): number {
  let number = 0;
  for (let index = start; bytes[index] !== 0; index++) {
    const digit = (bytes[index] as number) - ZERO;
    number = number * 10 + digit;
    if (digit < 0 || digit > 9 || number === 0 || index - start === MAX_DIGITS) return 0;
  }
  return number;
}

function takeEntries(bytes: Buffer, length: number, names: Names): void {
  const view = new DataView(bytes.buffer);
  for (let entry = 0; entry < length; entry += view.getUint16(entry + DIRENT.lengthAt, IS_LITTLE_ENDIAN)) {
    const start = entry + DIRENT.nameAt;
    const number = numberAt(bytes, start);
    if (number > 0) {
      (bytes[entry + DIRENT.typeAt] === DIRENT.regularFile ? names.files : names.others).push(number);
    } else if (bytes[start] === DOT) {
      const name = bytes.toString("utf8", start, bytes.indexOf(0, start));
      if (name.startsWith(STAGED_PREFIX)) names.hiddenNames.push(name);
    }
  }
}

function linuxDirectoryReader(): NativeCall | undefined {
  if (process.platform !== "linux") return undefined;
  try {
    return nativeCall("long getdents64(int, void *, size_t)");
  } catch {
    // glibc has had it since 2.30.
    return undefined;
  }
}

/** Makes no string or object for a name. Undefined if it cannot be done, and Node then says why. */
function readOnLinux(path: string): Names | undefined {
  const read = linuxDirectoryReader();
  if (!read) return undefined;
  const names: Names = { files: [], others: [], hiddenNames: [] };
  const bytes = Buffer.allocUnsafeSlow(DIRENT.bufferBytes);
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_DIRECTORY);
  try {
    for (;;) {
      const length = read(descriptor, bytes, bytes.length);
      if (length <= 0) return length === 0 ? names : undefined;
      takeEntries(bytes, length, names);
    }
  } finally {
    closeSync(descriptor);
  }
}

export function listMessages(path: string): Listing {
  const isLarge = statSync(path).size > LARGE_DIRECTORY_BYTES;
  const { files, others, hiddenNames } = (isLarge && readOnLinux(path)) || readPortably(path);
  for (const number of others) if (isMessageAt(`${path}/${number}`)) files.push(number);
  return { numbers: NumberSet.of(files), hiddenNames };
}
