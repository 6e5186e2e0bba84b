// Migrates format version 1, which kept a draft's originals in an `Origin-` entry of the context.

import { legacyHashFrom, shortDigest } from "../../store/content-hash.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdAt } from "../../store/message.ts";
import { readDraftBytes } from "./draft-text.ts";
import { DraftRecord, inReplyToId } from "./record.ts";

/** The draft's digest, the annotation's field, how to annotate, each `number=digest`, and the folder. */
const LEGACY_ORIGIN = /^(\w+) (\S+) (inplace|noinplace|noannotate) (\d+=\w+(?:,\d+=\w+)*) \+(.+)$/;

function entryFor(draftPath: string): string {
  return `Origin-${draftPath.replace(/[:\s]/g, "_")}`;
}

export function removeLegacyOrigin(store: MailStore, draftPath: string): void {
  store.context.set(entryFor(draftPath), undefined);
}

/** Turns the draft's context entry, if it has one, into a record. */
export function migrateLegacyOrigin(store: MailStore, path: string): DraftRecord | undefined {
  const [, draftDigest, field = "", annotateMode, messages = "", folder] =
    LEGACY_ORIGIN.exec(store.context.get(entryFor(path)) ?? "") ?? [];
  if (!folder) return undefined;
  if (draftDigest !== shortDigest(inReplyToId(readDraftBytes(path)) ?? fileIdAt(path) ?? ""))
    return undefined;
  const originals = [...messages.matchAll(/(\d+)=(\w+)/g)].map(([, number, digest = ""]) => ({
    folder,
    number: Number(number),
    key: legacyHashFrom(digest),
  }));
  const annotation =
    annotateMode === "noannotate" ? undefined : { field, inPlace: annotateMode === "inplace" };
  const record = DraftRecord.create(store, path, {
    originals,
    annotation,
    redistributes: field === "Resent",
    isUnguarded: true,
  });
  removeLegacyOrigin(store, path);
  return record;
}
