import { basename, join } from "node:path";
import { explain } from "../../base/errors.ts";
import { Pacer } from "../../base/pacer.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { isDirectory, listFolders } from "../../store/folder-tree.ts";
import { messageNumberOf } from "../../store/listing.ts";
import { type StopWatching, watchDirectory } from "../../system/watch.ts";
import type { Reader } from "../reader.ts";
import { debounced } from "./debounce.ts";

/** Keeps the reader's list of folders, and their unseen counts, up to date. */
export class FolderCounts {
  private readonly watchers = new Map<string, StopWatching>();
  private readonly stale = new Set<string>();
  private needsListing = true;
  private isUpdating = false;
  private readonly updateSoon = debounced(() => void this.update());

  constructor(
    private readonly reader: Reader,
    private readonly onChange: () => void,
    private readonly onCounted: (folder: FolderFiles) => void,
  ) {
    void this.update();
  }

  /** Call when folders may have been created or removed. */
  relist(): void {
    this.needsListing = true;
    this.updateSoon();
  }

  recount(names: Iterable<string> = this.reader.unseenByFolder.keys()): void {
    for (const name of names) this.stale.add(name);
    this.updateSoon();
  }

  /** Whether a path in the mail directory is a folder, or was one at the last listing. */
  isFolder(name: string): boolean {
    return this.reader.unseenByFolder.has(name) || isDirectory(join(this.reader.store.root, name));
  }

  private async update(): Promise<void> {
    if (this.isUpdating) return this.updateSoon();
    this.isUpdating = true;
    const pacer = new Pacer();
    // A sync or an edit of the profile may have changed which account a folder is on.
    this.reader.folderTree.groups = (await import("./folder-groups.ts")).folderGroups(this.reader.store);
    if (this.needsListing) await this.list(pacer);
    for (const name of [...this.stale]) {
      this.stale.delete(name);
      if (this.reader.unseenByFolder.has(name)) this.count(name);
      if (pacer.due) await pacer.pause({ label: "Counting", done: 0 });
    }
    this.isUpdating = false;
    this.onChange();
  }

  private async list(pacer: Pacer): Promise<void> {
    const { reader } = this;
    const { root, inboxName } = reader.store;
    this.needsListing = false;
    const names = await listFolders(root, pacer);
    const isInInbox = (name: string): number =>
      Number(name === inboxName || name.startsWith(`${inboxName}/`));
    names.sort((a, b) => isInInbox(b) - isInInbox(a));
    for (const name of names) if (!this.watchers.has(name)) this.stale.add(name);
    reader.unseenByFolder = new Map(names.map((name) => [name, reader.unseenByFolder.get(name) ?? 0]));
    for (const [name, stop] of this.watchers) {
      if (reader.unseenByFolder.has(name)) continue;
      stop();
      this.watchers.delete(name);
    }
    this.onChange();
  }

  private count(name: string): void {
    const { store, lists, unseenByFolder } = this.reader;
    try {
      const folder = store.folder(`+${name}`);
      if (!this.watchers.has(name)) this.watch(name, folder.path, basename(folder.sequenceFile.path ?? ""));
      const isOpen = folder.path === lists.folder.path;
      unseenByFolder.set(
        name,
        (isOpen ? lists.folderList.unseen : folder.membersOf(store.unseenSequences)).size,
      );
      this.onCounted(folder);
    } catch (error) {
      // An unreadable folder is reported when the user opens it.
      if (explain(error) === undefined) throw error;
    }
  }

  private watch(name: string, path: string, sequencesName: string): void {
    const onEntry = (entry: string | undefined): void => {
      if (entry === undefined || entry === sequencesName || messageNumberOf(entry)) this.recount([name]);
      else if (!entry.startsWith(".") && this.isFolder(join(name, entry))) this.relist();
    };
    this.watchers.set(name, watchDirectory(path, onEntry));
  }
}
