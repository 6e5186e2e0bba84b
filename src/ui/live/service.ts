import { savedSearches } from "../../search/find/saved.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { Host, ReaderContext } from "../context.ts";
import type { Reader } from "../reader.ts";

/** Work that goes on behind the keys for as long as the reader runs. It starts after the first screen. */
export interface Service {
  /** After a command that may have changed mail, and after any change that was seen on disk. */
  mailChanged?(): void;
  /** After the messages or sequences of this folder may have changed on disk. */
  folderChanged?(folder: FolderFiles): void;
  /** After the profile has been read again. */
  settingsChanged?(): void;
  beforeQuit?(context: ReaderContext): Promise<void>;
}

/** A service's code is loaded only for those who use it, so `isWanted` must be cheap. */
interface Offer {
  isWanted(reader: Reader): boolean;
  load(): Promise<(reader: Reader, host: Host) => Service>;
}

const OFFERS: readonly Offer[] = [
  {
    isWanted: ({ store }) =>
      store.profile.entries.some(({ name, value }) => /^account-/i.test(name) && /(^|\s)-sy/.test(value)),
    load: async () => (await import("../sync/service.ts")).startSyncing,
  },
  {
    isWanted: ({ store, open }) => open.source.spansFolders || savedSearches(store.profile).length > 0,
    load: async () => (await import("../find/service.ts")).startSearches,
  },
  {
    isWanted: ({ store }) => Boolean(store.profile.get("Notify-Command")),
    load: async () => (await import("./notifier.ts")).startNotifying,
  },
];

/** The services that have been started. Each runs from when it is first wanted until the reader ends. */
export class Services {
  readonly running: Service[] = [];
  private readonly unstarted = new Set(OFFERS);

  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
    private readonly onStart: () => void,
  ) {}

  startWanted(): void {
    const { reader, host } = this;
    for (const offer of this.unstarted) {
      if (!offer.isWanted(reader)) continue;
      this.unstarted.delete(offer);
      void host.start("unattended", async () => {
        this.running.push((await offer.load())(reader, host));
        this.onStart();
      });
    }
  }
}
