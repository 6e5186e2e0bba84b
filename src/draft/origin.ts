// The messages that a draft answers, forwards or redistributes, and their annotation once it is sent.
import { explain } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Folder } from "../store/folder.ts";
import type { MailStore } from "../store/mail-store.ts";
import { readHead, type StoredMessage } from "../store/message.ts";
import { MhFolder } from "../store/mh-folder.ts";
import { annotate } from "./annotate.ts";
import type { DraftText } from "./draft-text.ts";
import { currentDateText } from "./stamp.ts";

const BODY_SAMPLE_BYTES = 256;

export interface Origin {
  folder: Folder;
  /** Each message's number when the draft was made, and what `markOf` gave for it. */
  marks: ReadonlyMap<number, string>;
  markOf(message: StoredMessage): string;
  /** Absent if the messages are not to be annotated. */
  annotation?: { field: string; inPlace: boolean };
}

/** Tells a message from others, and stays the same when it is annotated or renumbered. */
function fingerprint(message: StoredMessage): string {
  const { header, body } = readHead(message, BODY_SAMPLE_BYTES);
  return JSON.stringify([
    ["message-id", "from", "to", "date", "subject"].map((name) => header.get(name)),
    message.facts().size - header.bodyOffset,
    body,
  ]);
}

function firstIdentifier(value: string | undefined): string {
  return /<[^<>]+>/.exec(value ?? "")?.[0] ?? "";
}

function messageId(message: StoredMessage): string {
  return firstIdentifier(readHead(message).header.get("message-id"));
}

export function originOf(
  folder: Folder,
  numbers: Iterable<number>,
  annotation: Origin["annotation"],
): Origin {
  const marks = new Map([...numbers].map((number) => [number, fingerprint(folder.message(number))]));
  return { folder, marks, markOf: fingerprint, annotation };
}

function currentMark({ folder, markOf }: Origin, number: number): string | undefined {
  try {
    return markOf(folder.message(number));
  } catch (error) {
    if (explain(error) === undefined) throw error;
    return undefined;
  }
}

/** Where each message of the folder is now, by its mark. */
async function renumbering(origin: Origin, pacer: Pacer): Promise<Map<string | undefined, number>> {
  const numbers = new Map<string | undefined, number>();
  origin.folder.refresh();
  for (const number of origin.folder.numbers()) {
    numbers.set(currentMark(origin, number), number);
    if (pacer.due) await pacer.pause({ label: "Looking for the original", done: numbers.size });
  }
  return numbers;
}

/** Annotates the messages, wherever in their folder they now are. Returns what could not be done. */
export async function annotateOrigin(
  origin: Origin,
  addresses: readonly string[],
  pacer: Pacer,
): Promise<string[]> {
  const { folder, annotation } = origin;
  if (!annotation) return [];
  if (!(folder instanceof MhFolder)) return [`${folder.name} is not an MH folder, so nothing was annotated`];
  const values = [currentDateText(), ...addresses];
  const problems: string[] = [];
  let moved: Map<string | undefined, number> | undefined;
  for (const [oldNumber, mark] of origin.marks) {
    const isInPlace = currentMark(origin, oldNumber) === mark;
    if (!isInPlace) moved ??= await renumbering(origin, pacer);
    const number = isInPlace ? oldNumber : moved?.get(mark);
    if (number === undefined)
      problems.push(`message ${oldNumber} has left +${folder.name}, so it was not annotated`);
    else annotate(folder.messagePath(number), annotation.field, values, annotation);
  }
  return problems;
}

function contextEntryFor(draftPath: string): string {
  return `Replying-${draftPath.replace(/[:\s]/g, "_")}`;
}

/** Notes in the context where a reply's original is, for when the draft is resumed; or else drops that note. */
export function rememberOrigin(store: MailStore, draftPath: string, origin: Origin | undefined): void {
  const [number] = origin?.marks.keys() ?? [];
  const isReply = origin?.annotation?.field === "Replied";
  store.context.set(contextEntryFor(draftPath), isReply ? `${number} +${origin.folder.name}` : undefined);
}

/** The note is only a hint. What counts is that the message has the identifier that the draft replies to. */
export function recallOrigin(store: MailStore, draft: DraftText): Origin | undefined {
  const [, number, folder] =
    /^(\d+) (\+.+)$/.exec(store.context.get(contextEntryFor(draft.path)) ?? "") ?? [];
  const identifier = firstIdentifier(draft.named("in-reply-to")[0]?.value);
  if (!folder || !identifier || !store.hasFolder(folder)) return undefined;
  return {
    folder: store.folder(folder),
    marks: new Map([[Number(number), identifier]]),
    markOf: messageId,
    annotation: { field: "Replied", inPlace: true },
  };
}
