// The messages that a draft answers, forwards or redistributes, and their annotation once it is sent.
import { createHash } from "node:crypto";
import { explain } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Folder } from "../store/folder.ts";
import { readHead, type StoredMessage } from "../store/message.ts";
import { MhFolder } from "../store/mh-folder.ts";
import { annotate } from "./annotate.ts";
import { currentDateText } from "./stamp.ts";

const BODY_SAMPLE_BYTES = 256;
const DIGEST_DIGITS = 16;

/** The fingerprints of some messages, by their numbers. */
type Marks = ReadonlyMap<number, string>;

export interface Origin {
  folder: Folder;
  /** As the messages were numbered when the draft was made or resumed. */
  marks: Marks;
  /** Absent if the messages are not to be annotated. */
  annotation?: { field: string; inPlace: boolean };
}

export function shortDigest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, DIGEST_DIGITS);
}

/** Tells a message from others, and stays the same when it is annotated or renumbered. */
function fingerprint(message: StoredMessage): string {
  const { header, body } = readHead(message, BODY_SAMPLE_BYTES);
  const fields = ["message-id", "from", "to", "date", "subject"].map((name) => header.get(name));
  return shortDigest(JSON.stringify([fields, message.facts().size - header.bodyOffset, body]));
}

export function originOf(
  folder: Folder,
  numbers: Iterable<number>,
  annotation: Origin["annotation"],
): Origin {
  const marks = new Map([...numbers].map((number) => [number, fingerprint(folder.message(number))]));
  return { folder, marks, annotation };
}

function currentMark(folder: Folder, number: number): string | undefined {
  try {
    return fingerprint(folder.message(number));
  } catch (error) {
    if (explain(error) === undefined) throw error;
    return undefined;
  }
}

/** Where each message of the folder is now, by its mark. */
async function renumbering(folder: Folder, pacer: Pacer): Promise<Map<string | undefined, number>> {
  const numbers = new Map<string | undefined, number>();
  folder.refresh();
  for (const number of folder.numbers()) {
    numbers.set(currentMark(folder, number), number);
    if (pacer.due) await pacer.pause({ label: "Looking for the original", done: numbers.size });
  }
  return numbers;
}

/** The marks under the numbers that their messages have now, and the old numbers of those that have gone. */
export async function locateOriginals(
  folder: Folder,
  oldMarks: Marks,
  pacer: Pacer,
): Promise<{ marks: Marks; missing: number[] }> {
  const marks = new Map<number, string>();
  const missing: number[] = [];
  let moved: Map<string | undefined, number> | undefined;
  for (const [oldNumber, mark] of oldMarks) {
    const isInPlace = currentMark(folder, oldNumber) === mark;
    if (!isInPlace) moved ??= await renumbering(folder, pacer);
    const number = isInPlace ? oldNumber : moved?.get(mark);
    if (number === undefined) missing.push(oldNumber);
    else marks.set(number, mark);
  }
  return { marks, missing };
}

/** Annotates the messages, wherever in their folder they now are. Returns what could not be done. */
export async function annotateOrigin(
  { folder, marks: oldMarks, annotation }: Origin,
  addresses: readonly string[],
  pacer: Pacer,
): Promise<string[]> {
  if (!annotation) return [];
  if (!(folder instanceof MhFolder)) return [`${folder.name} is not an MH folder, so nothing was annotated`];
  const values = [currentDateText(), ...addresses];
  const { marks, missing } = await locateOriginals(folder, oldMarks, pacer);
  for (const [number, mark] of marks) {
    // The search may have taken long enough for the folder to change again.
    if (currentMark(folder, number) !== mark) missing.push(number);
    else annotate(folder.messagePath(number), annotation.field, values, annotation);
  }
  return missing.map((number) => `message ${number} has left +${folder.name}, so it was not annotated`);
}
