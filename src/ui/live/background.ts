import { join } from "node:path";
import { findCommand } from "../../commands/table.ts";
import type { OpenList } from "../../mail/lists/open-list.ts";
import { pollIntervalMs } from "../../profile/durations.ts";
import { savedSearches } from "../../search/find/saved.ts";
import { MailStore } from "../../store/mail-store.ts";
import { type StopWatching, watchDirectory, watchFiles } from "../../system/watch.ts";
import { fetchMail } from "../commands/programs.ts";
import type { Host } from "../context.ts";
import type { Reader } from "../reader.ts";
import type { Settings } from "../settings.ts";
import { debounced } from "./debounce.ts";
import { FolderCounts } from "./folder-counts.ts";
import type { Service } from "./service.ts";
import { watchFolder } from "./watch-folder.ts";

/**
 * Deferred startup runs after this delay: after the first frame, but before a message is likely to be opened.
 */
const STARTUP_DELAY_MS = 150;

/** A service is loaded only when wanted. `isWanted` runs after every redraw, so it must be cheap. */
interface ServiceLoader {
  isWanted(reader: Reader): boolean;
  load(): Promise<(reader: Reader, host: Host) => Service>;
}

const SERVICE_LOADERS: readonly ServiceLoader[] = [
  { isWanted: () => true, load: async () => (await import("../compose/queue-service.ts")).queueService },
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
class Services {
  readonly running: Service[] = [];
  private readonly unstarted = new Set(SERVICE_LOADERS);

  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
    private readonly onStart: () => void,
  ) {}

  startWanted(): void {
    const { reader, host } = this;
    for (const loader of this.unstarted) {
      if (!loader.isWanted(reader)) continue;
      this.unstarted.delete(loader);
      void host.start("unattended", async () => {
        this.running.push((await loader.load())(reader, host));
        this.onStart();
      });
    }
  }
}

/**
 * The reader's background activity: watching folders and settings, running services, and polling for mail.
 */
export class Background {
  private readonly counts: FolderCounts;
  readonly services: Services;
  private watchedFolder: { open: OpenList; stop: StopWatching } | undefined;
  private watchedSettings: { settings: Settings; stop: Promise<StopWatching> } | undefined;
  private poller: NodeJS.Timeout | undefined;
  private hasStarted = false;
  private hadBrokenProfile = false;
  private readonly reloadSoon = debounced(() => this.reloadSettings());
  private readonly readContextSoon = debounced(() => this.readContext());
  private privateSequences: string | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
  ) {
    // The recount tells a new service of changes from before it started.
    this.services = new Services(reader, host, () => this.counts.recount());
    this.counts = new FolderCounts(
      reader,
      () => this.onRecount(),
      (folder) => {
        for (const service of this.services.running) service.folderChanged?.(folder);
      },
    );
    watchDirectory(reader.store.root, (name) => this.onMailDirectoryEntry(name ?? ""));
    this.updateWatchers();
    setTimeout(() => this.finishStarting(), STARTUP_DELAY_MS);
  }

  /** Call after any state change, to watch the folder and settings that are now in use. */
  updateWatchers(): void {
    const { open, lists, settings } = this.reader;
    if (lists.folderList !== this.watchedFolder?.open) this.watchOpenFolder(lists.folderList);
    if (this.hasStarted && settings !== this.watchedSettings?.settings) {
      void this.watchedSettings?.stop.then((stop) => stop());
      this.watchedSettings = { settings, stop: watchFiles(settings.files(), this.reloadSoon) };
    }
    if (this.hasStarted) this.services.startWanted();
    if (open.needsArranging && !open.isArranging && !this.reader.hasForegroundTask)
      void this.host.start("unattended", ({ pacer }) => open.arrange(open.order, pacer));
  }

  private finishStarting(): void {
    this.hasStarted = true;
    this.schedulePolls();
    void this.host.start("unattended", async (context) => {
      // Preload, so that the first read and the first delete are as fast as later ones.
      await findCommand("rmm");
      await (await import("../message/show-message.ts")).warmUp(context);
    });
  }

  private onRecount(): void {
    // A list that spans folders has no watcher of its own, and relies on those of the folder counts.
    if (this.reader.open.source.spansFolders) this.refreshList(() => {});
    this.host.mailChanged();
    this.host.changed();
  }

  private watchOpenFolder(open: OpenList): void {
    const left = this.watchedFolder;
    left?.stop();
    if (left) this.counts.recount([left.open.source.asFolder.name]);
    const { files } = open.source.asFolder;
    const stop = files
      ? watchFolder(files, open.openedAt, (updateListing) =>
          this.refreshList(() => open.noteTouched(updateListing())),
        )
      : () => {};
    this.watchedFolder = { open, stop };
  }

  private refreshList(updateListing: () => void): void {
    const { reader } = this;
    const change = reader.reportingErrors(() => {
      updateListing();
      if (reader.open !== reader.lists.folderList) reader.lists.folderList.refresh();
      return reader.open.refresh();
    });
    this.host.changed();
    const isOwnChange = reader.hasForegroundTask && reader.prompts.length === 0;
    if (!change || isOwnChange) return;
    if (change.cursorLost) reader.cursorWasLost = true;
    if (change.cursorLost && reader.message) {
      reader.message = undefined;
      reader.say("Another program has taken the message away.");
    }
    if (change.renumbered) reader.say("Another program has renumbered the folder.");
    else if (change.arrived.size > 0 && reader.tasks.size === 0)
      reader.notice ??= { text: "New mail.", isError: false };
  }

  private onMailDirectoryEntry(name: string): void {
    const { store, settings } = this.reader;
    const path = join(store.root, name);
    if (path === store.context.path) this.readContextSoon();
    else if (settings.files().includes(path)) this.reloadSoon();
    else if (!name.startsWith(".") && this.counts.isFolder(name)) this.counts.relist();
  }

  /** Private sequences are the only part of the context file that affects the screen. */
  private readContext(): void {
    const entries = this.reader.reportingErrors(() => [...this.reader.store.context.entries()]) ?? [];
    const privateSequences = `${entries.filter(([name]) => name.startsWith("atr-"))}`;
    if (privateSequences === this.privateSequences) return;
    this.privateSequences = privateSequences;
    this.counts.recount();
    this.refreshList(() => {});
  }

  private reloadSettings(): void {
    const { reader } = this;
    if (!reader.settings.isOutdated) return;
    // The edit may have fixed the reported problem.
    if (reader.settings.problems.length > 0 || this.hadBrokenProfile) reader.notice = undefined;
    const store = reader.reportingErrors(() => MailStore.open(reader.store.env));
    this.hadBrokenProfile = !store;
    if (store && store.root !== reader.store.root) reader.say("The new Path applies from the next start.");
    else if (store) reader.store = Object.assign(store, { onWarning: reader.store.onWarning });
    reader.reloadSettings();
    this.schedulePolls();
    for (const service of this.services.running) service.settingsChanged?.();
    this.counts.recount();
    this.refreshList(() => {});
  }

  private schedulePolls(): void {
    clearInterval(this.poller);
    const interval = this.reader.reportingErrors(() => pollIntervalMs(this.reader.store.profile));
    if (interval) this.poller = setInterval(() => fetchMail(this.reader, this.host, "unattended"), interval);
  }
}
