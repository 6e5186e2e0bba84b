import { RuleQueue } from "../../mail/inc/rule-queue.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { Mirror } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";

export interface Fetched {
  number: number;
  seen: boolean;
  /** False for what a first run fetches. */
  isNew: boolean;
}

/** Tells the caller of fetched mail. Rules file the inbox's new mail first, and the next pass follows them. */
export async function reportDownloads(
  run: SyncRun,
  { role }: Mirror,
  folder: FolderFiles,
  fetched: Fetched[],
): Promise<void> {
  const { context, account, options } = run;
  const needsRules = ({ isNew }: Fetched): boolean => account.rules && role === "inbox" && isNew;
  const ruleQueue = new RuleQueue(context, options);
  for (const message of fetched) {
    const { number, seen, isNew } = message;
    if (needsRules(message)) ruleQueue.add(folder, number, seen);
    else if (role === "inbox" || (isNew && role !== "sent")) options.onDelivered?.(folder, number, seen);
  }
  ruleQueue.acknowledge();
  await ruleQueue.applyRules(account.server.user);
}
