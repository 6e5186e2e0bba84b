import type { ImapFlow } from "imapflow";
import { socketError } from "../connection-errors.ts";
import { supports } from "./capabilities.ts";
import type { MailboxStatus } from "./mailboxes.ts";
import { SelectedMailbox } from "./selected-mailbox.ts";

/** IDLE reports only on the inbox, so the other mailboxes are polled this often. That also keeps the connection alive. */
const RESCAN_MS = 60_000;
/** Without IDLE, this is how long new mail may wait. */
const POLL_MS = 15_000;
/** The delay if the inbox has already changed. It prevents a busy loop where STATUS and EXAMINE always disagree. */
const STALE_MS = 1000;
/** A live server answers a NOOP well within this time. */
const PROBE_MS = 6000;
const CHANGE_EVENTS = ["exists", "expunge", "flags", "close"];

/**
 * Returns when the inbox differs from `known`, when it is time to poll, or when `woken` resolves. If the server has
 * announced new mail, the result is the inbox, which stays selected.
 */
export async function idle(
  client: ImapFlow,
  known: MailboxStatus | undefined,
  woken: Promise<void>,
): Promise<SelectedMailbox | undefined> {
  const mailbox = await SelectedMailbox.open(client, "INBOX", "read");
  const inbox = mailbox.selection;
  const { exists } = inbox;
  const isStale =
    known &&
    ((known.uidNext ? inbox.uidNext > known.uidNext : inbox.exists !== known.messages) ||
      (known.modseq && inbox.highestModseq && inbox.highestModseq > BigInt(known.modseq)));
  const canIdle = supports(client, "IDLE");
  const usualMs = canIdle ? RESCAN_MS : POLL_MS;
  let onChange = (): void => {};
  const changed = new Promise<void>((resolve) => {
    onChange = resolve;
  });
  const timer = setTimeout(onChange, isStale ? STALE_MS : usualMs);
  for (const event of CHANGE_EVENTS) client.on(event, onChange);
  // The next command ends the IDLE, and reports any failure of the connection.
  if (canIdle) client.idle().catch(onChange);
  await Promise.race([changed, woken]);
  clearTimeout(timer);
  for (const event of CHANGE_EVENTS) client.off(event, onChange);
  // A server that has just spoken needs no probe.
  if (mailbox.count > exists) return mailbox;
  await probe(client);
  return mailbox.count > exists ? mailbox : undefined;
}

/**
 * Sends a NOOP, and closes the connection if the server sends nothing for a few seconds. A connection that died
 * while the machine slept gives no other sign until the socket times out.
 */
export async function probe(client: ImapFlow): Promise<void> {
  const { received } = client.stats();
  const timer = setTimeout(() => {
    if (client.stats().received !== received) return;
    client.emit("error", socketError("ETIMEDOUT"));
    client.close();
  }, PROBE_MS);
  // The next command reports any failure of the connection.
  await client.noop().catch(() => {});
  clearTimeout(timer);
}
