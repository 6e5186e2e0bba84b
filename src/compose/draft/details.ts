// What is known of a draft besides its text: read from its record, and passed to other programs.
import type { Environment } from "../../base/environment.ts";
import type { MailContext } from "../../store/context.ts";
import { type MessageRef, numbersOf } from "../../store/reference.ts";
import { locateOriginals, type Origin } from "./origin.ts";
import type { StoredOrigin } from "./record.ts";

export interface DraftDetails {
  origin?: Origin;
  /** For a draft from `dist`, the message that it sends. */
  redistributed?: Buffer;
  /** The file of the message that is answered or redistributed, for the editor to look at. */
  originalPath?: string;
  /** Whether that file is linked as ./@ while editing. */
  atFile?: boolean;
}

/** Undefined if a later process could not find the originals again, as in a packed file. */
export function toStoredOrigin(origin: Origin | undefined): StoredOrigin | undefined {
  if (!origin?.originals.length || origin.originals.some(({ folder }) => !folder.files)) return undefined;
  const originals = origin.originals.map(({ folder, number, key }) => ({ folder: folder.name, number, key }));
  return { ...origin, originals };
}

/** The details of a kept draft, with its originals where they are now. It warns of each that has gone. */
export async function detailsFromRecord(context: MailContext, stored: StoredOrigin): Promise<DraftDetails> {
  const { store } = context;
  const originals: MessageRef[] = [];
  const references = stored.originals.map(({ folder, number, key }) => ({
    // If the folder has gone, the message may still be in another.
    folder: store.folder(store.hasFolder(`+${folder}`) ? `+${folder}` : "+"),
    number,
    key,
  }));
  const located = await locateOriginals(context, references);
  for (const [index, { folder, number }] of stored.originals.entries()) {
    const found = located[index];
    if (found) originals.push(found);
    else if (stored.annotation || stored.redistributes) {
      context.warn(`the draft's original, message ${number}, has left +${folder}`);
    }
  }
  const [first] = originals;
  return {
    origin: { ...stored, originals },
    originalPath: first?.folder.files?.messagePath(first.number),
    redistributed: stored.redistributes ? first?.folder.message(first.number).readAll() : undefined,
  };
}

const digit = (flag: unknown): string => (flag ? "1" : "0");

/** The variables of mh-profile(5), by which MH programs tell each other about a draft. */
export function draftEnvironment(
  path: string,
  { origin, originalPath, redistributed, atFile }: DraftDetails,
): Environment {
  const folder = origin?.originals[0]?.folder;
  const inFolder = origin?.originals.filter((original) => original.folder.path === folder?.path) ?? [];
  const annotation = folder && origin?.annotation;
  return {
    mhdraft: path,
    mhdist: digit(redistributed),
    mhatfile: digit(atFile),
    mhaltmsg: originalPath,
    editalt: originalPath,
    mhfolder: folder?.path,
    mhannotate: annotation?.field,
    mhinplace: annotation && digit(annotation.inPlace),
    mhmessages: annotation && numbersOf(inFolder).toString(),
  };
}
