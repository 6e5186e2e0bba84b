import type { NumberSet } from "../../store/number-set.ts";
import type { RemoteMessage } from "../detect/change-set.ts";
import type { SyncEntry } from "../record/entry.ts";
import { isBacklog, type Mirror } from "../record/mirror.ts";

/**
 * Chooses a message number for each UID, so that the folder has the server's order whatever the download
 * order. A resumed first run fills the gap below the newer mail that it has already downloaded.
 */
export function chooseNumbers(
  mirror: Mirror,
  taken: NumberSet,
  entries: Iterable<SyncEntry>,
  messages: readonly RemoteMessage[],
): Map<number, number> {
  const backlog = messages.filter(({ remote }) => isBacklog(mirror, remote));
  const slots: { uid: number; number?: number }[] = backlog.map(({ remote }) => ({ uid: remote.uid }));
  for (const { mailbox, file, remote } of backlog.length > 0 ? entries : []) {
    if (mailbox === mirror.mailbox && file && remote) slots.push({ uid: remote.uid, number: file.number });
  }

  const numbers = new Map<number, number>();
  const chosen = new Set<number>();
  let above = 0;
  for (const { uid, number } of slots.sort((a, b) => b.uid - a.uid)) {
    if (number !== undefined) {
      above = number;
    } else if (above > 1 && !taken.has(above - 1) && !chosen.has(above - 1)) {
      chosen.add(--above);
      numbers.set(uid, above);
    }
  }
  let last = taken.last ?? 0;
  for (const uid of messages.map(({ remote }) => remote.uid).sort((a, b) => a - b)) {
    if (!numbers.has(uid)) numbers.set(uid, ++last);
  }
  return numbers;
}
