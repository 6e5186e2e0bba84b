// A draft's record: a file in the mail directory that holds its origin for as long as the draft exists.

import { randomBytes } from "node:crypto";
import { mkdirSync, rmSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { attempt } from "../../base/errors.ts";
import { Header } from "../../header/fields.ts";
import { shortDigest } from "../../store/content-hash.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdAt } from "../../store/message.ts";
import { namesInDirectory } from "../../system/directory.ts";
import { readJsonRecord } from "../../system/json-record.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { readDraftBytes } from "./draft-text.ts";
import type { Origin } from "./origin.ts";

const DIRECTORY = ".tmh-drafts";
const VERSION = 1;

/** Three ways to recognize a draft, and to tell it from another that was later put at its path. */
interface Fingerprints {
  /** The file id, which survives packing or sorting the folder. */
  file: string | undefined;
  /** A digest of the text, which survives copying the mail directory. */
  text: string;
  /** A reply's In-Reply-To, which survives an edit made outside tmh. */
  repliesTo: string | undefined;
}

export interface StoredOrigin extends Omit<Origin, "originals"> {
  originals: { folder: string; number: number; key: string }[];
  /** Set for a draft of the first release, which left quoted text as it was. */
  isUnguarded?: boolean;
}

interface StoredRecord {
  version: number;
  /** Relative to the mail directory. */
  draft: string;
  /** The key is part of the stored format. */
  marks: Fingerprints;
  origin: StoredOrigin;
}

export function inReplyToId(draft: Buffer): string | undefined {
  return /<[^<>]+>/.exec(new Header(draft).get("in-reply-to") ?? "")?.[0];
}

function fingerprintsOf(path: string, { redistributes }: StoredOrigin): Fingerprints {
  const bytes = readDraftBytes(path);
  // Drafts from dist have the same text whichever message they send, so the digest includes the mtime.
  const seconds = redistributes ? Math.floor(statSync(path).mtimeMs / 1000) : "";
  const text = shortDigest(`${seconds}\n${bytes.toString("latin1")}`);
  return { file: fileIdAt(path), text, repliesTo: inReplyToId(bytes) };
}

/** Changes when the draft is edited, or another takes its path. */
export function textFingerprint(path: string): string {
  return `${fileIdAt(path)} ${shortDigest(readDraftBytes(path).toString("latin1"))}`;
}

function isAtPath(store: MailStore, { draft, marks, origin }: StoredRecord, path: string): boolean {
  if (resolve(store.root, draft) !== path || !statSync(path, { throwIfNoEntry: false })?.isFile())
    return false;
  const { text, repliesTo } = fingerprintsOf(path, origin);
  return text === marks.text || (repliesTo !== undefined && repliesTo === marks.repliesTo);
}

function isInSameDirectory(store: MailStore, { draft, marks }: StoredRecord): boolean {
  const directory = dirname(resolve(store.root, draft));
  const names = namesInDirectory(directory);
  return names.some((name) => !name.startsWith(",") && fileIdAt(join(directory, name)) === marks.file);
}

function readStored(store: MailStore, file: string): StoredRecord | undefined {
  const isWhole = ({ draft, marks, origin }: StoredRecord): boolean =>
    Boolean(draft && marks && origin.originals.length);
  return readJsonRecord(file, { version: VERSION, isWhole }, (problem) =>
    store.onWarning(`${file}: ignoring a draft's record that ${problem}`),
  );
}

function readAll(store: MailStore): { file: string; stored: StoredRecord }[] {
  const directory = join(store.root, DIRECTORY);
  return namesInDirectory(directory)
    .filter((name) => name.endsWith(".json"))
    .flatMap((name) => {
      const file = join(directory, name);
      const stored = readStored(store, file);
      return stored ? { file, stored } : [];
    });
}

export class DraftRecord {
  private constructor(
    private readonly store: MailStore,
    private readonly file: string,
    readonly origin: StoredOrigin,
  ) {}

  static create(store: MailStore, path: string, origin: StoredOrigin): DraftRecord {
    const file = join(store.root, DIRECTORY, `${randomBytes(8).toString("hex")}.json`);
    const record = new DraftRecord(store, file, origin);
    record.update(path);
    return record;
  }

  static find(store: MailStore, path: string): DraftRecord | undefined {
    const all = readAll(store);
    const fileId = fileIdAt(path);
    const found =
      all.find(({ stored }) => stored.marks.file === fileId) ??
      all.find(({ stored }) => isAtPath(store, stored, path) && !isInSameDirectory(store, stored));
    return found && new DraftRecord(store, found.file, found.stored.origin);
  }

  /** Removes the records of drafts that other programs have sent or removed. `newPath` has a new draft. */
  static removeStale(store: MailStore, newPath: string): void {
    for (const { file, stored } of readAll(store)) {
      const path = resolve(store.root, stored.draft);
      const draftExists =
        (path !== newPath && isAtPath(store, stored, path)) || isInSameDirectory(store, stored);
      if (!draftExists) rmSync(file, { force: true });
    }
  }

  /** Saves the draft's current path and fingerprints. */
  update(path: string): void {
    const { store, file, origin } = this;
    const stored: StoredRecord = {
      version: VERSION,
      draft: relative(store.root, path),
      marks: fingerprintsOf(path, origin),
      origin,
    };
    attempt(`write ${file}`, () => mkdirSync(dirname(file), { recursive: true, mode: 0o700 }));
    replaceFile(file, Buffer.from(`${JSON.stringify(stored)}\n`));
  }

  remove(): void {
    rmSync(this.file, { force: true });
  }
}
