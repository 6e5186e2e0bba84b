/** What the summary counts, in the order that it prints them. */
export const COUNTERS = [
  "fetched",
  "uploaded",
  "paired",
  "keptLocal",
  "localFlags",
  "remoteFlags",
  "refiled",
  "moved",
  "removed",
  "trashed",
  "filedLocally",
  "unlabeled",
  "leftRemote",
] as const;
export type Counter = (typeof COUNTERS)[number];

/** Why a folder is not synced until the user gives `-force` or `-restore`. */
export interface SafetyStop {
  folder: string;
  mailbox: string;
  /** The side that has lost the mail. */
  side: "folder" | "mailbox";
  /** Whether that side is missing altogether. */
  isMissing: boolean;
  gone: number;
  total: number;
}

/** What a run did, or for a dry run what it would do. */
export class Outcome {
  readonly byFolder = new Map<string, Map<Counter, number>>();
  /** By their mailboxes' names. */
  readonly created = new Set<string>();
  readonly deleted = new Set<string>();
  stops: SafetyStop[] = [];
  /** What could not be done. The next run tries again. */
  readonly problems = new Set<string>();
  /** How many messages the server has failed to send for the first time. */
  newlyUnfetched = 0;
  /** Set if `shouldYield` ended the run with mail still to download. */
  hasYielded = false;

  count(folder: string, counter: Counter, messages = 1): void {
    const counts = this.byFolder.get(folder) ?? new Map<Counter, number>();
    if (messages > 0) this.byFolder.set(folder, counts.set(counter, (counts.get(counter) ?? 0) + messages));
  }
}
