// Syncing in the background while the reader runs.

import { groupBy } from "../../base/collections.ts";
import { readAccounts } from "../../net/accounts/accounts.ts";
import { profileChangedMs } from "../../sync/detect/profile-edit.ts";
import { suspendUnusedRecords } from "../../sync/record/suspend.ts";
import { safeLine } from "../../text/safe.ts";
import type { Host, ReaderContext } from "../context.ts";
import type { Service } from "../live/service.ts";
import type { Reader } from "../reader.ts";
import { AccountSync } from "./account-sync.ts";

/** Combines a burst of changes into one run, so that a change that is undone at once never reaches the server. */
const DEBOUNCE_MS = 600;
/** Quitting waits this long for the last changes to leave. What is left goes with the next sync. */
const QUIT_TIMEOUT_MS = 4000;

class SyncService implements Service {
  private accounts: AccountSync[] = [];
  private profileText: string | undefined;
  private readonly profileChangedMs: number;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
  ) {
    this.profileChangedMs = profileChangedMs(reader.store);
    this.settingsChanged();
  }

  mailChanged(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      for (const { live } of this.accounts) live.sendChanges();
    }, DEBOUNCE_MS);
  }

  settingsChanged(): void {
    const { reader } = this;
    // A new format or key is no reason to log in again.
    const profileText = JSON.stringify(reader.store.profile.entries);
    if (profileText === this.profileText) return;
    this.profileText = profileText;
    for (const { live } of this.accounts) live.stop();
    void suspendUnusedRecords(reader.store);
    this.accounts = (reader.reportingErrors(() => readAccounts(reader.store)) ?? [])
      .filter(({ sync }) => sync)
      .map((account) => new AccountSync(reader, account, this.profileChangedMs, () => this.showStatus()));
    this.showStatus();
  }

  async beforeQuit({ pacer }: ReaderContext): Promise<void> {
    const syncs = this.accounts.map(({ live }) => live);
    const timeout = AbortSignal.timeout(QUIT_TIMEOUT_MS);
    const signal = pacer.signal ? AbortSignal.any([pacer.signal, timeout]) : timeout;
    pacer.report({ label: "Sending the last changes", done: 0 });
    const changed = syncs.filter((live) => live.isConnected && live.hasChanges);
    await Promise.allSettled(changed.map((live) => live.request({ shouldYield: () => true }, signal)));
    for (const live of syncs) live.stop();
  }

  /** Accounts with the same status are shown together, and are named only if another's status differs. */
  private showStatus(): void {
    const { reader, accounts } = this;
    const parts = [...groupBy(accounts, ({ status }) => status)].flatMap(([status, alike]) => {
      if (status === undefined || alike.length === accounts.length) return status ?? [];
      return `${alike.length > 1 ? `${alike.length} accounts` : alike[0]?.live.account.name}: ${status}`;
    });
    if (parts.length > 0) reader.status.set("sync", safeLine(parts.join("; ")));
    else reader.status.delete("sync");
    this.host.changed();
  }
}

export function startSyncing(reader: Reader, host: Host): Service {
  return new SyncService(reader, host);
}
