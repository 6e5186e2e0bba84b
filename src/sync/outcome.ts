/** What can happen to a message, as the user would count it. */
export const DEEDS = [
  "fetched",
  "uploaded",
  "paired",
  "keptLocal",
  "markedHere",
  "markedThere",
  "refiled",
  "moved",
  "removed",
  "trashed",
] as const;
export type Deed = (typeof DEEDS)[number];

/** Why sync leaves a folder alone until the user says how to go on. */
export interface Stop {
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
  readonly byFolder = new Map<string, Map<Deed, number>>();
  /** By their mailboxes' names. */
  readonly created = new Set<string>();
  readonly deleted = new Set<string>();
  stops: Stop[] = [];
  /** What could not be done. The next run tries again. */
  readonly problems = new Set<string>();
  /** Set if the run gave way, with mail still to fetch. */
  isUnfinished = false;

  count(folder: string, deed: Deed, messages = 1): void {
    const counts = this.byFolder.get(folder) ?? new Map<Deed, number>();
    if (messages > 0) this.byFolder.set(folder, counts.set(deed, (counts.get(deed) ?? 0) + messages));
  }
}
