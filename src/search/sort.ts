import { errorCode } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { friendlyAddress } from "../header/address.ts";
import { parseAddresses } from "../header/address-parser.ts";
import { parseDate } from "../header/date-parser.ts";
import { decodeEncodedWords } from "../header/encoded-words.ts";
import { topicOf } from "../header/subject.ts";
import type { Folder } from "../store/folder.ts";
import type { StoredMessage } from "../store/message.ts";
import { normalized } from "../text/normal-form.ts";
import { headerOrEmpty } from "./headers.ts";

export type SortKey = "date" | "sender" | "subject";

interface SortItem {
  number: number;
  value: number | string;
}

/** Sorting or merging this many entries takes about a millisecond. */
const STEP = 2048;

/** As in a listing, a message with no sound date has that of its file. */
function dateValue(message: StoredMessage): number {
  const clock = parseDate(headerOrEmpty(message).get("date") ?? "")?.clock ?? -1;
  try {
    return clock === -1 ? message.stat().modifiedMs / 1000 : clock;
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return 0;
  }
}

/** Puts "É" among the "e"s. The text is copied, since a piece of a header holds on to all of it. */
function textValue(text: string): string {
  const folded = normalized(text.toLowerCase(), "NFD").replace(/\p{M}|^[^\p{L}\p{N}]+/gu, "");
  return Buffer.from(folded).toString();
}

function senderValue(message: StoredMessage): string {
  const [sender] = parseAddresses(headerOrEmpty(message).get("from") ?? "", { international: true });
  return textValue(sender ? decodeEncodedWords(friendlyAddress(sender)).replaceAll('"', "") : "");
}

function subjectValue(message: StoredMessage): string {
  return textValue(topicOf(headerOrEmpty(message).get("subject") ?? "").text);
}

const VALUE_READERS = { date: dateValue, sender: senderValue, subject: subjectValue };

function compare(left: SortItem, right: SortItem): number {
  return Number(left.value > right.value) - Number(left.value < right.value);
}

async function merge(
  left: SortItem[],
  right: SortItem[],
  pauseIfDue: () => Promise<void>,
): Promise<SortItem[]> {
  const merged: SortItem[] = [];
  let taken = 0;
  for (const entry of left) {
    for (let other = right[taken]; other && compare(other, entry) < 0; other = right[++taken])
      merged.push(other);
    merged.push(entry);
    if (merged.length % STEP === 0) await pauseIfDue();
  }
  return merged.concat(right.slice(taken));
}

/** A stable merge sort, because the built-in sort cannot pause for the reader's keys. */
async function sortInSteps(entries: SortItem[], pauseIfDue: () => Promise<void>): Promise<SortItem[]> {
  await pauseIfDue();
  if (entries.length <= STEP) return entries.sort(compare);
  const middle = entries.length >>> 1;
  const left = await sortInSteps(entries.slice(0, middle), pauseIfDue);
  return merge(left, await sortInSteps(entries.slice(middle), pauseIfDue), pauseIfDue);
}

/** The numbers in rising order of a key; ties keep their order. No message is renumbered. */
export async function sortMessages(
  folder: Folder,
  numbers: Iterable<number>,
  key: SortKey,
  pacer: Pacer,
): Promise<number[]> {
  const all = [...numbers];
  const entries: SortItem[] = [];
  const pauseIfDue = async (): Promise<void> => {
    if (pacer.due) await pacer.pause({ label: "Sorting", done: entries.length, total: all.length });
  };
  for (const number of all) {
    entries.push({ number, value: VALUE_READERS[key](folder.message(number)) });
    if (pacer.due) await pauseIfDue();
  }
  return (await sortInSteps(entries, pauseIfDue)).map((entry) => entry.number);
}
