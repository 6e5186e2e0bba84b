import type { Pacer } from "../../base/pacer.ts";
import type { Folder } from "../../store/folder.ts";
import { listFolders } from "../../store/folder-tree.ts";
import { Candidates } from "../../store/locate.ts";
import type { MailStore } from "../../store/mail-store.ts";

export type Scope = "this folder" | "any folder";

/** The mail that was here before a run, for a source that cannot tell what it has given already. */
export class HeldMail {
  private constructor(private readonly folders: Candidates[]) {}

  static async in(scope: Scope, store: MailStore, first: Folder, pacer: Pacer): Promise<HeldMail> {
    const names = scope === "any folder" ? await listFolders(store.root, pacer) : [];
    const others = names.filter((name) => name !== first.name).map((name) => store.folder(`+${name}`));
    return new HeldMail([first, ...others].map((folder) => new Candidates(folder, folder.numbers())));
  }

  /** Each copy answers once, so mail that really came twice is kept twice. */
  async claim(key: string, pacer: Pacer): Promise<boolean> {
    for (const candidates of this.folders) {
      if ((await candidates.claim(key, pacer)) !== undefined) return true;
    }
    return false;
  }
}
