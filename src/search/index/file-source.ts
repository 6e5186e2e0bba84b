// Answers from the files themselves, for where there can be no index.

import type { Stats } from "node:fs";
import { addToGroup } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdOf, type StoredMessage } from "../../store/message.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { messageStatus, stateOf } from "./file-state.ts";
import { folderMatcher, messagesIn, searchedFolders, sequenceIn } from "./folders.ts";
import type { Field, Query, Test } from "./query.ts";
import {
  dateSecondsOf,
  peopleOf,
  SearchableMessage,
  threadIdsOf,
  unlessUnreadable,
} from "./searchable-message.ts";
import { type Hit, type Mentions, newestFirst, type Person, type SearchSource } from "./source.ts";
import { hasWordsStarting, spacedWords } from "./words.ts";

/** A file is read only if a test gets as far as needing it. */
class LazyFile {
  private knownEntry: SearchableMessage | undefined;
  private readonly knownWords: Partial<Record<Field, string>> = {};

  constructor(
    readonly folder: string,
    readonly number: number,
    private readonly status: Stats,
    private readonly message: StoredMessage,
  ) {}

  get entry(): SearchableMessage {
    this.knownEntry ??= new SearchableMessage(this.message);
    return this.knownEntry;
  }

  get hit(): Hit {
    const { folder, number, status } = this;
    const seconds = dateSecondsOf(this.entry.header, status.mtimeMs);
    return { folder, number, key: fileIdOf(status), state: stateOf(status), seconds };
  }

  words(field: Field): string {
    this.knownWords[field] ??= spacedWords(this.entry.text(field));
    return this.knownWords[field];
  }
}

export class FileSource implements SearchSource {
  private hitsByThreadId: Map<string, Hit[]> | undefined;

  constructor(private readonly store: MailStore) {}

  async hits(query: Query, pacer: Pacer, limit?: number): Promise<Hit[]> {
    if (query.length === 0) return [];
    const clauses = query.map((clause) =>
      clause.map((term) => {
        const passes = this.testerOf(term);
        return (candidate: LazyFile) => passes(candidate) !== term.negated;
      }),
    );
    const hits: Hit[] = [];
    await this.visitAll(pacer, (candidate) => {
      if (clauses.every((terms) => terms.some((holds) => holds(candidate)))) hits.push(candidate.hit);
    });
    return hits.sort(newestFirst).slice(0, limit);
  }

  /** A conversation is followed in several steps, so the files are read for the first only. */
  async withThreadIds(threadIds: readonly string[], pacer: Pacer): Promise<Hit[]> {
    const hitsByThreadId = this.hitsByThreadId ?? new Map<string, Hit[]>();
    if (!this.hitsByThreadId) {
      await this.visitAll(pacer, ({ hit, entry }) => {
        for (const threadId of threadIdsOf(entry.header)) addToGroup(hitsByThreadId, threadId, hit);
      });
      this.hitsByThreadId = hitsByThreadId;
    }
    return [...new Set(threadIds.flatMap((threadId) => hitsByThreadId.get(threadId) ?? []))].sort(
      newestFirst,
    );
  }

  async mentions(
    starts: readonly string[],
    includes: (folder: string) => boolean,
    pacer: Pacer,
  ): Promise<Mentions[]> {
    const mentions: Mentions[] = [];
    await this.visitAll(pacer, ({ hit, entry }) => {
      if (!includes(hit.folder)) return;
      const { author, recipients } = peopleOf(entry.header);
      const consider = (person: Person, by: Person | undefined): void => {
        if (!hasWordsStarting(`${person.name} ${person.address}`, starts)) return;
        mentions.push({ ...person, by: by?.address, seconds: [hit.seconds] });
      };
      if (author) consider(author, undefined);
      for (const recipient of recipients) consider(recipient, author);
    });
    return mentions;
  }

  private testerOf(test: Test): (candidate: LazyFile) => boolean {
    switch (test.kind) {
      case "phrase": {
        const wanted = ` ${test.words.join(" ")}${test.isPrefix ? "" : " "}`;
        return (candidate) => test.fields.some((field) => candidate.words(field).includes(wanted));
      }
      case "folder": {
        const matches = folderMatcher(test.pattern);
        return ({ folder }) => matches(folder);
      }
      case "sequence": {
        const membersByFolder = new Map<string, NumberSet>();
        return ({ folder, number }) => {
          const members = membersByFolder.get(folder) ?? sequenceIn(this.store, folder, test.name);
          membersByFolder.set(folder, members);
          return members.has(number);
        };
      }
      case "attachment":
        return ({ entry }) => entry.hasAttachment;
      case "before":
        return ({ hit }) => hit.seconds < test.seconds;
      case "after":
        return ({ hit }) => hit.seconds > test.seconds;
    }
  }

  private async visitAll(pacer: Pacer, visit: (candidate: LazyFile) => void): Promise<void> {
    const { store } = this;
    let done = 0;
    for (const folder of await searchedFolders(store, pacer)) {
      for (const number of messagesIn(store, folder)) {
        if (pacer.due) await pacer.pause({ label: "Searching", done });
        done++;
        const status = messageStatus(store.root, folder, number);
        if (!status) continue;
        unlessUnreadable(store, folder, number, (message) =>
          visit(new LazyFile(folder, number, status, message)),
        );
      }
    }
  }
}
