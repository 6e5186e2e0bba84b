import type { ImapFlow } from "imapflow";
import { supports } from "./capabilities.ts";
import type { MailboxStatus } from "./mailboxes.ts";
import { insist } from "./refusal.ts";

/** IDLE tells only of the inbox, so the other mailboxes are looked at this often. It also keeps the line open. */
const LOOK_AROUND_MS = 60_000;
/** Without IDLE, this is how long new mail may wait. */
const POLL_MS = 15_000;
/** Not at once, in case a server's two accounts of its inbox never agree. */
const STALE_MS = 1000;
const NEWS = ["exists", "expunge", "flags", "close"];

/** Returns when the inbox is no longer as `known` says, when it is time to look around, or when `woken` does. */
export async function waitForNews(
  client: ImapFlow,
  known: MailboxStatus | undefined,
  woken: Promise<void>,
): Promise<void> {
  const inbox = await insist(client, "open INBOX", client.mailboxOpen("INBOX", { readOnly: true }));
  const isStale =
    known &&
    (inbox.uidNext > known.nextUid ||
      (known.modseq && inbox.highestModseq && inbox.highestModseq > BigInt(known.modseq)));
  const canIdle = supports(client, "IDLE");
  const usualMs = canIdle ? LOOK_AROUND_MS : POLL_MS;
  let hear = (): void => {};
  const heard = new Promise<void>((resolve) => {
    hear = resolve;
  });
  const timer = setTimeout(hear, isStale ? STALE_MS : usualMs);
  for (const event of NEWS) client.on(event, hear);
  // The next command ends it. If it fails, so does that command.
  if (canIdle) client.idle().catch(hear);
  await Promise.race([heard, woken]);
  clearTimeout(timer);
  for (const event of NEWS) client.off(event, hear);
}
