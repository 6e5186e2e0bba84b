import { basename } from "node:path";
import type { FolderFiles } from "../../store/folder.ts";
import { messageNumberOf } from "../../store/listing.ts";
import { NumberSet } from "../../store/number-set.ts";
import { fileStamp, stableStamp } from "../../system/file-stamp.ts";
import { type StopWatching, watchDirectory } from "../../system/watch.ts";
import { debounced } from "./debounce.ts";

/** For file systems with no change events, such as NFS. Each poll is two stat calls. */
const POLL_MS = 700;
const EVERY_NUMBER = NumberSet.ofRanges([[1, Number.MAX_SAFE_INTEGER]]);

/**
 * Calls `onChange` after a folder's messages or sequences change. Its argument updates the folder's listing,
 * and returns the numbers that may have changed.
 */
export function watchFolder(
  folder: FolderFiles,
  listedAt: number,
  onChange: (updateListing: () => NumberSet) => void,
): StopWatching {
  const sequencesName = basename(folder.sequenceFile.path ?? "");
  const stamp = (): string => fileStamp(folder.path, folder.sequenceFile.path);
  let changed: number[] | "unknown" = [];
  let hadEventSincePoll = false;
  let polled = stamp();
  let stopped = false;

  const updateListing = (numbers: number[] | "unknown"): NumberSet => {
    if (numbers === "unknown") folder.refresh();
    else folder.recheck(NumberSet.of(numbers));
    return numbers === "unknown" ? EVERY_NUMBER : NumberSet.of(numbers);
  };
  const flush = debounced(() => {
    const numbers = changed;
    changed = [];
    if (!stopped) onChange(() => updateListing(numbers));
  });
  const invalidateAll = (): void => {
    changed = "unknown";
    flush();
  };
  const stopWatching = watchDirectory(folder.path, (name) => {
    const number = messageNumberOf(name ?? "");
    hadEventSincePoll = true;
    if (name === undefined || name === basename(folder.path)) invalidateAll();
    if (number !== undefined && changed !== "unknown") changed.push(number);
    if (number !== undefined || name === sequencesName) flush();
  });
  const poller = setInterval(() => {
    const now = stamp();
    if (!hadEventSincePoll && now !== polled) invalidateAll();
    [polled, hadEventSincePoll] = [now, false];
  }, POLL_MS);

  // It may have changed, or gone, between the listing and the start of the watch.
  if (stableStamp(folder.path, listedAt) === undefined) invalidateAll();
  else flush();
  return () => {
    stopped = true;
    stopWatching();
    clearInterval(poller);
  };
}
