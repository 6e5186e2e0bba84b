import { NumberSet } from "../../store/number-set.ts";
import { isUnfetched } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";
import type { RemoteMessage } from "./change-set.ts";

/**
 * Records a message that the server failed to send, so that it is reported only once however often it is
 * retried.
 */
export function recordUnfetched(
  { context }: SyncRun,
  { mirror, remote }: RemoteMessage,
  cause: string,
): void {
  if (isUnfetched(mirror, remote)) return;
  const { uidValidity, uid } = remote;
  const earlier = mirror.unfetched?.uidValidity === uidValidity ? mirror.unfetched.uids : [];
  mirror.unfetched = { uidValidity, uids: NumberSet.ofRanges([...earlier, [uid, uid]]).ranges };
  context.warn(`message ${uid} of ${mirror.mailbox} did not come (${cause}); it will be asked for again`);
}
