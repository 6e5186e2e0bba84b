import type { Pacer } from "../../base/pacer.ts";
import { MessageFile, readHead } from "../../store/message.ts";
import type { MessageLocation } from "../../store/reference.ts";
import { headerOrEmpty } from "../headers.ts";
import { linksOf, secondsOf } from "../index/entry.ts";
import { type Hit, newestFirst, type Source } from "../index/source.ts";
import { isStillThere, UNSURE } from "../index/stamps.ts";

/** The messages that ids tie to one. A subject ties nothing: in all of a person's mail, too many say "Hello". */
export class Conversation {
  private readonly start: Hit;
  private readonly startLinks: string[];

  /** The message is read at once, since its number may soon mean another. */
  constructor(
    private readonly root: string,
    { folder, number }: MessageLocation,
  ) {
    const message = folder.message(number);
    const { header } = readHead(message);
    const { fileId: key, modifiedMs } = message.stat();
    this.start = { folder: folder.name, number, key, state: UNSURE, seconds: secondsOf(header, modifiedMs) };
    this.startLinks = linksOf(header);
  }

  /** Newest first. The message itself is among them even before the index has got to it. */
  async hits(source: Source, pacer: Pacer): Promise<Hit[]> {
    const found = new Map<string, Hit>();
    const followed = new Set<string>();
    let links = new Set(this.startLinks);
    do {
      for (const link of links) followed.add(link);
      const hits = [...(await source.linkedTo([...links], pacer)), this.start];
      links = new Set();
      for (const hit of hits) {
        const path = `${this.root}/${hit.folder}/${hit.number}`;
        // Whatever has taken the number of one that moved must not bring its own conversation in.
        if (found.has(path) || !isStillThere(this.root, hit)) continue;
        found.set(path, hit);
        const itsLinks = linksOf(headerOrEmpty(new MessageFile(path)));
        for (const link of itsLinks) if (!followed.has(link)) links.add(link);
        if (pacer.due) await pacer.pause({ label: "Following replies", done: found.size });
      }
    } while (links.size > 0);
    return [...found.values()].sort(newestFirst);
  }
}
