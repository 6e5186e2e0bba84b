// Finding where messages are now.

import { existsSync } from "node:fs";
import { addToGroup } from "../base/collections.ts";
import { type Coroutine, runPaced, runSync } from "../base/coroutine.ts";
import type { Pacer } from "../base/pacer.ts";
import {
  CONTENT_HASH_PREFIX,
  headerHash,
  headerHashIn,
  LEGACY_HASH_PREFIX,
  legacyHash,
} from "./content-hash.ts";
import type { Folder } from "./folder.ts";
import { readHead, type StoredMessage } from "./message.ts";
import { NumberSet } from "./number-set.ts";
import {
  fingerprintIfNew,
  isInPlace,
  type MessageLocation,
  type MessageRef,
  NO_KEY,
  originalKeyOf,
  readAt,
} from "./reference.ts";

const LABEL = "Looking for messages";

/** The part of a reference that is cheapest to read from a message, by which candidates are looked up. */
type LookupKey = string | number;
type LookupKind = "file" | "fingerprint" | "header" | "released";
type Sought = Pick<MessageRef, "key" | "fingerprint">;

function lookupKeysOf({ key, fingerprint }: Sought): [LookupKind, LookupKey][] {
  if (key.startsWith(CONTENT_HASH_PREFIX)) return [["header", headerHashIn(key)]];
  if (key.startsWith(LEGACY_HASH_PREFIX)) return [["released", key]];
  const byFile: [LookupKind, LookupKey] = ["file", originalKeyOf(key)];
  return fingerprint ? [byFile, ["fingerprint", fingerprint.digest]] : [byFile];
}

/**
 * Messages of one folder, among which others are looked for. Each is read only when the search gets to
 * it, and is claimed once: mail that really came twice is two messages.
 */
export class Candidates {
  private readonly claimed = new Set<number>();
  private readonly scans = new Map<
    LookupKind,
    { next: number | undefined; byKey: Map<LookupKey, number[]> }
  >();
  private readonly wantedKeys: Set<LookupKey> | undefined;
  private readonly sinceMs: number;

  /** Naming all that is `wanted` beforehand saves remembering every other message. */
  constructor(
    private readonly folder: Folder,
    private readonly numbers: NumberSet,
    wanted?: readonly Sought[],
  ) {
    this.wantedKeys = wanted && new Set(wanted.flatMap(lookupKeysOf).map(([, lookupKey]) => lookupKey));
    const times = wanted?.map(({ fingerprint }) => fingerprint?.sinceMs ?? Number.POSITIVE_INFINITY) ?? [0];
    this.sinceMs = times.reduce((earliest, time) => Math.min(earliest, time), Number.POSITIVE_INFINITY);
  }

  /** The number of a message with this key that has not been claimed yet. */
  claim(key: string, pacer: Pacer): Promise<number | undefined> {
    return runPaced(this.search({ key }), pacer, LABEL);
  }

  exclude(number: number): void {
    this.claimed.add(number);
  }

  /** `likely` is a number to try first. */
  *search(sought: Sought, likely?: number): Coroutine<number | undefined> {
    if (this.claimIfMatch(sought, likely)) return likely;
    for (const [kind, lookupKey] of lookupKeysOf(sought)) {
      for (const number of this.withLookupKey(kind, lookupKey)) {
        yield;
        if (this.claimIfMatch(sought, number)) return number;
      }
    }
    return undefined;
  }

  /** Claims the message at `number`, if it is the one sought. */
  private claimIfMatch(sought: Sought, number: number | undefined): boolean {
    if (number === undefined || this.claimed.has(number)) return false;
    const isSought = isInPlace({ ...sought, folder: this.folder, number });
    if (isSought) this.claimed.add(number);
    return isSought;
  }

  /** Gives undefined for each other message that it reads. It starts at the end, where most changes happen. */
  private *withLookupKey(kind: LookupKind, lookupKey: LookupKey): Generator<number | undefined> {
    const scan = this.scans.get(kind) ?? {
      next: this.numbers.last,
      byKey: new Map<LookupKey, number[]>(),
    };
    this.scans.set(kind, scan);
    const { byKey } = scan;
    const known = byKey.get(lookupKey) ?? [];
    while (this.claimed.has(known.at(-1) ?? 0)) known.pop();
    for (let index = known.length - 1; index >= 0; index--) yield known[index];
    while (scan.next !== undefined) {
      const number = scan.next;
      scan.next = this.numbers.before(number);
      if (this.claimed.has(number)) continue;
      const found = readAt({ folder: this.folder, number }, (message) => this.lookupKeyIn(message, kind));
      if (found !== undefined && (this.wantedKeys?.has(found) ?? true)) {
        addToGroup(byKey, found, number);
      }
      yield found === lookupKey ? number : undefined;
    }
  }

  private lookupKeyIn(message: StoredMessage, kind: LookupKind): LookupKey | undefined {
    if (kind === "file") return originalKeyOf(message.stat().fileId);
    if (kind === "fingerprint") return fingerprintIfNew(message, this.sinceMs);
    return kind === "header" ? headerHash(readHead(message).header) : legacyHash(message);
  }
}

export interface LocateScope {
  /** The numbers of a folder to look under, if the caller knows. By default it is listed afresh. */
  among?(folder: Folder): NumberSet;
  /** Where else to look, in order, for messages that have left their folders. It is called only if some have. */
  elsewhere?(): Iterable<Folder>;
}

/** A folder that has gone holds nothing. */
function listedAfresh(folder: Folder): NumberSet {
  folder.refresh();
  return existsSync(folder.path) ? folder.numbers() : NumberSet.empty;
}

function* search(
  references: readonly MessageRef[],
  scope: LocateScope,
): Coroutine<(MessageRef | undefined)[]> {
  const found: (MessageRef | undefined)[] = [];
  const lost = new Map<number, MessageRef>();
  for (const [index, reference] of references.entries()) {
    const exists = reference.key !== NO_KEY;
    found.push(exists && isInPlace({ ...reference, fingerprint: undefined }) ? reference : undefined);
    if (exists && !found[index]) lost.set(index, reference);
    yield;
  }

  function* lookIn(folder: Folder, isSought: (location: MessageLocation) => boolean): Coroutine<void> {
    // From the end, as the candidates are, so that duplicates keep their order.
    const sought = [...lost].filter(([, reference]) => isSought(reference)).reverse();
    if (sought.length === 0) return;
    const wanted = sought.map(([, reference]) => reference);
    const candidates = new Candidates(folder, (scope.among ?? listedAfresh)(folder), wanted);
    for (const location of found)
      if (location?.folder.path === folder.path) candidates.exclude(location.number);
    // Match by file id first, so that a fingerprint cannot claim a duplicate that has a reference of its own.
    for (const byFingerprint of [false, true]) {
      for (const [index, reference] of sought) {
        if (!lost.has(index) || (byFingerprint && !reference.fingerprint)) continue;
        const number = yield* byFingerprint
          ? candidates.search(reference, reference.number)
          : candidates.search({ key: reference.key });
        if (number === undefined) continue;
        found[index] = { ...reference, folder, number };
        lost.delete(index);
      }
    }
  }

  const ownFolders = new Map([...lost.values()].map(({ folder }) => [folder.path, folder]));
  for (const own of ownFolders.values()) yield* lookIn(own, ({ folder }) => folder.path === own.path);
  if (lost.size === 0) return found;
  for (const other of scope.elsewhere?.() ?? []) {
    yield* lookIn(other, ({ folder }) => folder.path !== other.path);
    if (lost.size === 0) break;
  }
  return found;
}

/** Each of `references` with the folder and number that it has now, or undefined if it is gone. */
export function locate(
  references: readonly MessageRef[],
  pacer: Pacer,
  scope: LocateScope = {},
): Promise<(MessageRef | undefined)[]> {
  return runPaced(search(references, scope), pacer, LABEL);
}

/** `locate` for a caller that cannot wait, and that keeps the search short with `among`. */
export function locateSync(
  references: readonly MessageRef[],
  scope: LocateScope,
): (MessageRef | undefined)[] {
  return runSync(search(references, scope));
}
