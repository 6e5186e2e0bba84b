import { RuledArrivals } from "../../mail/inc/ruled-arrivals.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { Mirror } from "../record/mirror.ts";
import type { Run } from "../run.ts";

export interface Fetched {
  number: number;
  seen: boolean;
  /** False for what a first run fetches. */
  isNew: boolean;
}

/** Tells the caller of fetched mail. Rules file the inbox's new mail first, and the next pass follows them. */
export async function announce(
  run: Run,
  { role }: Mirror,
  folder: FolderFiles,
  fetched: Fetched[],
): Promise<void> {
  const { context, account, choices } = run;
  const isRuled = ({ isNew }: Fetched): boolean => account.rules && role === "inbox" && isNew;
  const ruled = new RuledArrivals(context, choices);
  for (const message of fetched) {
    const { number, seen, isNew } = message;
    if (isRuled(message)) ruled.add(folder, number, seen);
    else if (role === "inbox" || (isNew && role !== "sent")) choices.onDelivered?.(folder, number, seen);
  }
  ruled.settle();
  await ruled.sort(account.server.user);
}
