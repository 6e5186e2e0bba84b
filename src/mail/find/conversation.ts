import type { Pacer } from "../../base/pacer.ts";
import type { Header } from "../../header/fields.ts";
import { headerOrEmpty } from "../../search/headers.ts";
import { linksOf } from "../../search/index/entry.ts";
import { type Hit, newestFirst, type Source } from "../../search/index/source.ts";
import { isStillThere } from "../../search/index/stamps.ts";
import { MessageFile } from "../../store/message.ts";

/**
 * The messages of every folder that ids tie to this header, newest first. A subject ties nothing: across all
 * of a person's mail, too many are called "Hello".
 */
export async function conversationOf(
  header: Header,
  root: string,
  source: Source,
  pacer: Pacer,
): Promise<Hit[]> {
  const found = new Map<string, Hit>();
  const followed = new Set<string>();
  for (let links = new Set(linksOf(header)); links.size > 0; ) {
    for (const link of links) followed.add(link);
    const hits = await source.linkedTo([...links], pacer);
    links = new Set();
    for (const hit of hits) {
      const path = `${root}/${hit.folder}/${hit.number}`;
      // Whatever has taken the number of one that moved must not bring its own conversation in.
      if (found.has(path) || !isStillThere(root, hit)) continue;
      found.set(path, hit);
      for (const link of linksOf(headerOrEmpty(new MessageFile(path))))
        if (!followed.has(link)) links.add(link);
      if (pacer.due) await pacer.pause({ label: "Following replies", done: found.size });
    }
  }
  return [...found.values()].sort(newestFirst);
}
