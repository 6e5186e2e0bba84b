import type { ImapFlow } from "imapflow";
import { supports } from "./capabilities.ts";
import { expectOk } from "./errors.ts";
import type { MailboxStatus } from "./mailboxes.ts";

/** IDLE tells only of the inbox, so the other mailboxes are looked at this often. It also keeps the line open. */
const RESCAN_MS = 60_000;
/** Without IDLE, this is how long new mail may wait. */
const POLL_MS = 15_000;
/** Not at once, in case a server's two accounts of its inbox never agree. */
const STALE_MS = 1000;
const CHANGE_EVENTS = ["exists", "expunge", "flags", "close"];

/** Returns when the inbox is no longer as `known` says, when it is time to look around, or when `woken` does. */
export async function idle(
  client: ImapFlow,
  known: MailboxStatus | undefined,
  woken: Promise<void>,
): Promise<void> {
  const inbox = await expectOk(client, "open INBOX", client.mailboxOpen("INBOX", { readOnly: true }));
  const isStale =
    known &&
    (inbox.uidNext > known.uidNext ||
      (known.modseq && inbox.highestModseq && inbox.highestModseq > BigInt(known.modseq)));
  const canIdle = supports(client, "IDLE");
  const usualMs = canIdle ? RESCAN_MS : POLL_MS;
  let onChange = (): void => {};
  const changed = new Promise<void>((resolve) => {
    onChange = resolve;
  });
  const timer = setTimeout(onChange, isStale ? STALE_MS : usualMs);
  for (const event of CHANGE_EVENTS) client.on(event, onChange);
  // The next command ends it. If it fails, so does that command.
  if (canIdle) client.idle().catch(onChange);
  await Promise.race([changed, woken]);
  clearTimeout(timer);
  for (const event of CHANGE_EVENTS) client.off(event, onChange);
}
