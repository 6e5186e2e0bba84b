import type { StoredMessage } from "./message.ts";
import type { NumberSet } from "./number-set.ts";
import type { Sequences } from "./sequences.ts";

/** Numbered messages with sequences: an MH directory, or a packed file or Maildir opened as one. */
export interface Folder {
  /** As the user writes it, without the `+`. */
  readonly name: string;
  readonly path: string;
  /** Whether messages cannot be added or removed. Sequences can always be changed. */
  readonly readOnly: boolean;
  /** The messages that existed at the first call, or at the last refresh. */
  numbers(): NumberSet;
  refresh(): void;
  message(number: number): StoredMessage;
  /** The sequences as they are now, without messages that do not exist (except in `cur`). */
  sequences(): Sequences;
  /** Applies `change` to the sequences as they are now, losing no other program's update. */
  updateSequences(change: (sequences: Sequences) => void): void;
}
