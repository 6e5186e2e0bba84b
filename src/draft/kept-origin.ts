// A note in the context of where a draft's originals are, for when the draft is kept and resumed.
import { existsSync } from "node:fs";
import type { Pacer } from "../base/pacer.ts";
import type { MailStore } from "../store/mail-store.ts";
import { MessageFile, readHead } from "../store/message.ts";
import { MhFolder } from "../store/mh-folder.ts";
import { locateOriginals, type Origin, shortDigest } from "./origin.ts";

/** More would make a line of the context unwieldy. */
const MAX_NOTED_MESSAGES = 100;
const REDISTRIBUTED = "Resent";
/** The draft's mark, the annotation's field, how to annotate, each `number=mark`, and the folder. */
const NOTE = /^(\w+) (\S+) (inplace|noinplace|noannotate) (\d+=\w+(?:,\d+=\w+)*) (\+.+)$/;

export interface DraftSource {
  origin?: Origin;
  /** For a draft from `dist`, the message as it was then. */
  redistributed?: Buffer;
  /** The file of the message that is answered or redistributed, for the editor to look at. */
  originalPath?: string;
}

function entryFor(draftPath: string): string {
  return `Origin-${draftPath.replace(/[:\s]/g, "_")}`;
}

/**
 * Tells the draft from another that nmh may since have put at its path. A reply is known by what it
 * replies to, which outlasts any editor, and other drafts by their file.
 */
function markOfDraft(path: string): string {
  const draft = new MessageFile(path);
  const repliesTo = /<[^<>]+>/.exec(readHead(draft).header.get("in-reply-to") ?? "")?.[0];
  return shortDigest(repliesTo ?? draft.facts().identity);
}

function noteOf(draftPath: string, { origin, redistributed }: DraftSource): string | undefined {
  if (!(origin?.folder instanceof MhFolder) || origin.marks.size > MAX_NOTED_MESSAGES) return undefined;
  const { annotation, folder, marks } = origin;
  const field = redistributed ? REDISTRIBUTED : annotation?.field;
  if (!field || !existsSync(draftPath)) return undefined;
  const how = annotation ? `${annotation.inPlace ? "" : "no"}inplace` : "noannotate";
  const messages = [...marks].map(([number, mark]) => `${number}=${mark}`).join(",");
  return `${markOfDraft(draftPath)} ${field} ${how} ${messages} +${folder.name}`;
}

/** Call whenever the draft's file may have been replaced. */
export function rememberOrigin(store: MailStore, draftPath: string, source: DraftSource): void {
  store.context.set(entryFor(draftPath), noteOf(draftPath, source));
}

export function forgetOrigin(store: MailStore, draftPath: string): void {
  store.context.set(entryFor(draftPath), undefined);
}

/** The originals of a kept draft, under the numbers that they have now. `warn` is told of each that has gone. */
export async function recallOrigin(
  { store, pacer, warn }: { store: MailStore; pacer: Pacer; warn(message: string): void },
  draftPath: string,
): Promise<DraftSource> {
  const [, draftMark, field = "", how, messages = "", folderName] =
    NOTE.exec(store.context.get(entryFor(draftPath)) ?? "") ?? [];
  if (!folderName || !store.hasFolder(folderName) || draftMark !== markOfDraft(draftPath)) return {};

  const folder = store.folder(folderName);
  const noted = new Map<number, string>();
  for (const [, number, mark = ""] of messages.matchAll(/(\d+)=(\w+)/g)) noted.set(Number(number), mark);
  const { marks, missing } = await locateOriginals(folder, noted, pacer);
  for (const number of missing) warn(`the draft's original, message ${number}, has left +${folder.name}`);
  const [first] = marks.keys();
  if (first === undefined) return {};

  const annotation = how === "noannotate" ? undefined : { field, inPlace: how === "inplace" };
  return {
    origin: { folder, marks, annotation },
    originalPath: folder.messagePath(first),
    redistributed: field === REDISTRIBUTED ? folder.message(first).readAll() : undefined,
  };
}
