import type { Pacer } from "../../base/pacer.ts";
import type { Query } from "./query.ts";

/** A message, as it was when it was indexed. */
export interface Hit {
  folder: string;
  number: number;
  /** Its file id, as in a reference. */
  key: string;
  /** What `stateOf` gave for its file. */
  state: string;
  seconds: number;
}

/** Text from mail: not safe to print. */
export interface Person {
  name: string;
  address: string;
}

/** The messages in which one sender named one person. */
export interface Mentions extends Person {
  /** The sender's address; undefined if the person is the sender. */
  by: string | undefined;
  /** The date of each message. */
  seconds: number[];
}

/** What answers searches: the index, or else the files themselves. */
export interface SearchSource {
  /** Newest first. */
  hits(query: Query, pacer: Pacer, limit?: number): Promise<Hit[]>;
  /** The messages that have any of these ids of `threadIdsOf`. */
  withThreadIds(threadIds: readonly string[], pacer: Pacer): Promise<Hit[]>;
  /** Of the people who have a word that starts with each of these, in the folders that `includes` accepts. */
  mentions(
    starts: readonly string[],
    includes: (folder: string) => boolean,
    pacer: Pacer,
  ): Promise<Mentions[]>;
}

export function newestFirst(a: Hit, b: Hit): number {
  if (a.seconds !== b.seconds) return b.seconds - a.seconds;
  if (a.folder !== b.folder) return a.folder < b.folder ? -1 : 1;
  return b.number - a.number;
}
