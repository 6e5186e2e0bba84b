import { AccountRefusal } from "../../net/imap/errors.ts";
import { NumberSet } from "../../store/number-set.ts";
import { isUnfetched } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";
import type { RemoteMessage } from "./change-set.ts";

/** A server that fails to send more messages than this in one run is taken to refuse them all. */
const MAX_UNFETCHED = 20;

/** Records a message that the server failed to send, so that it is reported only once however often it is retried. */
export function recordUnfetched(
  { context, outcome }: SyncRun,
  { mirror, remote }: RemoteMessage,
  cause: string,
): void {
  if (isUnfetched(mirror, remote)) return;
  const { uidValidity, uid } = remote;
  const earlier = mirror.unfetched?.uidValidity === uidValidity ? mirror.unfetched.uids : [];
  mirror.unfetched = { uidValidity, uids: NumberSet.ofRanges([...earlier, [uid, uid]]).ranges };
  if (++outcome.newlyUnfetched > MAX_UNFETCHED)
    throw new AccountRefusal(`the server holds back much mail: ${cause}`);
  context.warn(`message ${uid} of ${mirror.mailbox} did not come (${cause}); it will be asked for again`);
}
