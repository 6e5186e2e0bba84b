import type { Pacer } from "../../base/pacer.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { Arrangement } from "./rows.ts";

export const ORDER_KEYS = ["date", "sender", "subject", "number"] as const;

export interface Order {
  key: (typeof ORDER_KEYS)[number];
  threaded: boolean;
  reversed: boolean;
}

export const BY_NUMBER: Order = { key: "number", threaded: false, reversed: false };

export function readsMessages({ key, threaded }: Order): boolean {
  return threaded || key !== "number";
}

/** Such as "threads by date, reversed"; empty for the folder's own order. */
export function describeOrder({ key, threaded, reversed }: Order): string {
  const sorting = `${threaded ? "threads" : ""} ${key === "number" ? "" : `by ${key}`}`.trim();
  return [sorting, reversed ? "reversed" : ""].filter(Boolean).join(", ");
}

/** Undefined if the numbers alone give the order. */
export async function arrange(
  request: { store: MailStore; pacer: Pacer; folder: Folder },
  entries: NumberSet,
  order: Order,
): Promise<Arrangement | undefined> {
  if (!readsMessages(order)) return undefined;
  const { key, threaded, reversed } = order;
  const { sortMessages } = await import("../../search/sort.ts");
  const numbers =
    key === "number" ? entries.toArray() : await sortMessages(request.folder, entries, key, request.pacer);
  if (!threaded) return { entries: reversed ? numbers.reverse() : numbers };

  const { threadMessages } = await import("../../search/threads.ts");
  const byLast = key === "number" || key === "date";
  const threads = await threadMessages({ ...request, numbers }, { byLast, reversed });
  return { entries: threads.numbers, threads };
}
