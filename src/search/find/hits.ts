import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { MessageRef } from "../../store/reference.ts";
import type { Hit } from "../index/source.ts";

/** No message's file is looked at. Hits in a folder that has gone are left out. */
export function referencesTo(store: MailStore, hits: readonly Hit[]): MessageRef[] {
  const folders = new Map<string, Folder | undefined>();
  const references: MessageRef[] = [];
  for (const { folder: name, number, key } of hits) {
    if (!folders.has(name))
      folders.set(name, store.hasFolder(`+${name}`) ? store.folder(`+${name}`) : undefined);
    const folder = folders.get(name);
    if (folder) references.push({ folder, number, key });
  }
  return references;
}

export function areSameHits(some: readonly Hit[], others: readonly Hit[]): boolean {
  const isSame = (hit: Hit, other: Hit | undefined): boolean =>
    hit.key === other?.key && hit.number === other.number && hit.folder === other.folder;
  return some.length === others.length && some.every((hit, index) => isSame(hit, others[index]));
}
