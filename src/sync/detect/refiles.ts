// Noticing a refile in progress. It links its messages into the new folder before it takes them out of the old one
// and its sequences, so a scan in between would find new mail to upload and flags to clear.

import { readdirSync, readFileSync, readlinkSync, realpathSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { readOr } from "../../base/errors.ts";
import { isRefileRunning } from "../../mail/filing/removal-log.ts";
import type { SyncRun } from "../run.ts";

const POLL_MS = 50;

/** nmh's refile runs with its source folder as its working directory. None is found where there is no /proc. */
function nmhRefileDirectories(): string[] {
  const directoryOf = (id: string): string[] =>
    readFileSync(`/proc/${id}/comm`, "utf8") === "refile\n" ? [readlinkSync(`/proc/${id}/cwd`)] : [];
  return readOr(() => readdirSync("/proc"), [])
    .filter((name) => /^\d+$/.test(name))
    .flatMap((id) => readOr(() => directoryOf(id), []));
}

/** Whether tmh is refiling any mail, or nmh mail of this account. */
export function isRefiling({ context: { store }, record }: SyncRun): boolean {
  const isMirrored = (directory: string): boolean =>
    record.mirrors.some(
      ({ folder }) => readOr(() => realpathSync(store.folderPath(`+${folder}`)), "") === directory,
    );
  return isRefileRunning(store) || nmhRefileDirectories().some(isMirrored);
}

export async function waitForRefiles(run: SyncRun, deadlineMs: number): Promise<void> {
  while (isRefiling(run) && Date.now() < deadlineMs) {
    await sleep(POLL_MS);
    await run.context.pacer.pause({ label: "Waiting for a refile", done: 0 });
  }
}
