import type { Pacer } from "../../base/pacer.ts";
import { MessageFile, readHead } from "../../store/message.ts";
import type { MessageLocation } from "../../store/reference.ts";
import { headerOrEmpty } from "../headers.ts";
import { hasSameFile, UNKNOWN_STAMP } from "../index/file-state.ts";
import { dateSecondsOf, threadIdsOf } from "../index/searchable-message.ts";
import { type Hit, newestFirst, type SearchSource } from "../index/source.ts";

/** The messages linked to one by Message-ID and References. Subjects are ignored: too many say "Hello". */
export class Conversation {
  private readonly start: Hit;
  private readonly startIds: string[];

  /** The message is read at once, since its number may soon mean another. */
  constructor(
    private readonly root: string,
    { folder, number }: MessageLocation,
  ) {
    const message = folder.message(number);
    const { header } = readHead(message);
    const { fileId: key, modifiedMs } = message.stat();
    this.start = {
      folder: folder.name,
      number,
      key,
      state: UNKNOWN_STAMP,
      seconds: dateSecondsOf(header, modifiedMs),
    };
    this.startIds = threadIdsOf(header);
  }

  /** Newest first. The message itself is among them even before the index has got to it. */
  async hits(source: SearchSource, pacer: Pacer): Promise<Hit[]> {
    const found = new Map<string, Hit>();
    const followed = new Set<string>();
    let threadIds = new Set(this.startIds);
    do {
      for (const threadId of threadIds) followed.add(threadId);
      const hits = [...(await source.withThreadIds([...threadIds], pacer)), this.start];
      threadIds = new Set();
      for (const hit of hits) {
        const path = `${this.root}/${hit.folder}/${hit.number}`;
        // Another message may have taken this number, and its references must not be followed.
        if (found.has(path) || !hasSameFile(this.root, hit)) continue;
        found.set(path, hit);
        const ownIds = threadIdsOf(headerOrEmpty(new MessageFile(path)));
        for (const threadId of ownIds) if (!followed.has(threadId)) threadIds.add(threadId);
        if (pacer.due) await pacer.pause({ label: "Following replies", done: found.size });
      }
    } while (threadIds.size > 0);
    return [...found.values()].sort(newestFirst);
  }
}
