import { NumberSet } from "../../store/number-set.ts";
import { wasWithheld } from "../record/mirror.ts";
import type { Run } from "../run.ts";
import type { RemoteMessage } from "./survey.ts";

/** Names a message that the server keeps back, once for all the runs that will ask for it again. */
export function noteWithheld({ context }: Run, { mirror, copy }: RemoteMessage, cause: string): void {
  if (wasWithheld(mirror, copy)) return;
  const { validity, uid } = copy;
  const earlier = mirror.withheld?.validity === validity ? mirror.withheld.uids : [];
  mirror.withheld = { validity, uids: NumberSet.ofRanges([...earlier, [uid, uid]]).ranges };
  context.warn(`message ${uid} of ${mirror.mailbox} did not come (${cause}); it will be asked for again`);
}
