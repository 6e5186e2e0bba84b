import { realpathSync } from "node:fs";
import type { MailContext } from "../../store/context.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { hasHook, runHook } from "../../store/hooks.ts";
import { locate } from "../../store/locate.ts";
import type { StoredMessage } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { Sequences } from "../../store/sequences.ts";
import { Filing } from "./filing.ts";
import { uncancellable } from "./undo.ts";

/** The folders that one refile puts messages in. */
export class Destinations {
  private readonly filings: readonly Filing[];

  /** `sourcePath` is the folder that the messages are in. */
  constructor(folders: readonly FolderFiles[], sourcePath?: string) {
    const byPath = new Map<string, Filing>();
    for (const folder of folders) {
      folder.assertWritable();
      const path = realpathSync(folder.path);
      byPath.set(path, new Filing(folder, sourcePath !== undefined && path === realpathSync(sourcePath)));
    }
    this.filings = [...byPath.values()];
  }

  /** Such as "+archive, +lists/nmh". */
  toString(): string {
    return this.filings.map(({ folder }) => `+${folder.name}`).join(", ");
  }

  add(key: number, message: StoredMessage, wantedNumber?: number): void {
    for (const filing of this.filings) filing.add(key, message, wantedNumber);
  }

  commit(retained?: Sequences, previous?: readonly string[]): void {
    for (const filing of this.filings) filing.commit(retained, previous);
  }

  /** Runs the hooks. Messages that are leaving `source` move to the first folder, and are new to the rest. */
  async runHooks(context: MailContext, source?: FolderFiles): Promise<void> {
    if (!hasHook(context, "add") && !hasHook(context, "ref")) return;
    for (const [index, { folder, filed }] of this.filings.entries()) {
      for (const [key, { number }] of filed) {
        const path = folder.messagePath(number);
        if (source && index === 0) await runHook(context, "ref", source.messagePath(key), path);
        else await runHook(context, "add", path);
      }
    }
  }

  /** The message that was added with `key`, if one of the folders still has it. */
  async find(context: MailContext, key: number): Promise<StoredMessage | undefined> {
    const copies = this.filings.flatMap(({ filed }) => filed.get(key) ?? []);
    const location = (await locate(copies, uncancellable(context).pacer)).find(Boolean);
    return location?.folder.message(location.number);
  }

  /** Removes the copies with these keys. The caller must know that their originals exist, at `originals`. */
  async rollBack(context: MailContext, keys: Iterable<number>, originals?: NumberSet): Promise<void> {
    const wanted = NumberSet.of(keys);
    for (const filing of this.filings) await filing.rollBack(uncancellable(context), wanted, originals);
  }
}
