// The Message-IDs that slocal has delivered, for -suppressdup.
import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../base/errors.ts";
import { shortDigest } from "../../store/content-hash.ts";
import type { MailContext } from "../../store/context.ts";
import { withLockFile } from "../../store/lock-file.ts";

/** Starts each file's name. A line of this version is a digest, a space and a date. */
const VERSION = "v1-";
/** Spread over 256 files, the lines are quick to search, and deliveries seldom wait for each other. */
const NAME_DIGITS = 2;

/**
 * Runs `deliver`, unless a message with this id was delivered before: then returns the date of that.
 * An id is noted only after its delivery, so that the mail server's retry of a failed one is not dropped.
 */
export function unlessSeen(
  { store, pacer }: MailContext,
  { directory, id, date, notes }: { directory: string; id: string; date: string; notes: boolean },
  deliver: () => Promise<void>,
): Promise<string | undefined> {
  const digest = shortDigest(id);
  const path = join(directory, VERSION + digest.slice(0, NAME_DIGITS));
  const unlessListed = async (): Promise<string | undefined> => {
    const lines = existsSync(path) ? readFileSync(path, "latin1").split("\n") : [];
    const earlier = lines.find((line) => line.startsWith(digest));
    if (earlier) return earlier.slice(digest.length + 1);
    await deliver();
    if (notes) attempt(`write ${path}`, () => appendFileSync(path, `${digest} ${date}\n`));
    return undefined;
  };
  if (!notes) return unlessListed();
  attempt(`create ${directory}`, () => mkdirSync(directory, { recursive: true, mode: 0o700 }));
  return withLockFile(store, path, pacer, unlessListed);
}
