import type { Pacer } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { safeLine } from "../../text/safe.ts";
import { folderMatcher, searchedFolders, sequenceIn } from "../index/folders.ts";
import { LABELS, type Query, type Term } from "../index/query.ts";

/** These exist even while no message is in them. */
const STANDARD_SEQUENCE = /^(unseen|unread|flagged|cur)$/i;

function problemWith(store: MailStore, folders: readonly string[], term: Term): string | undefined {
  if (term.kind === "phrase" && term.unknownLabel)
    return `${term.unknownLabel} is no label; there are ${LABELS.join(" ")}`;
  if (term.kind === "folder" && !folders.some(folderMatcher(term.pattern))) {
    return `there is no folder ${term.pattern} to search`;
  }
  if (term.kind !== "sequence" || STANDARD_SEQUENCE.test(term.name)) return undefined;
  const exists = folders.some((folder) => sequenceIn(store, folder, term.name).size > 0);
  return exists ? undefined : `no folder has a sequence ${term.name}`;
}

/** Why a search may have found nothing: the labels, folders and sequences in it that do not exist. Safe to print. */
export async function unknownNamesIn(
  { store, pacer }: { store: MailStore; pacer: Pacer },
  query: Query,
): Promise<string[]> {
  const terms = query.flat();
  const namesFolders = terms.some(({ kind }) => kind === "folder" || kind === "sequence");
  const folders = namesFolders ? await searchedFolders(store, pacer) : [];
  return [...new Set(terms.flatMap((term) => problemWith(store, folders, term) ?? []))].map(safeLine);
}
