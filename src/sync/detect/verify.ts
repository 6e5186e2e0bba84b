// Checking that a UID still names the message that the record says. A server may give UIDs out again, and on Cyrus
// a mailbox that is renamed to another's name may have the same UIDVALIDITY.

import { buffer } from "node:stream/consumers";
import { Header } from "../../header/fields.ts";
import { isNotice } from "../../net/accounts/providers.ts";
import { batchesOf, fetchBatch } from "../../net/imap/fetch.ts";
import type { MessageInfo } from "../../net/imap/listing.ts";
import type { SelectedMailbox } from "../../net/imap/selected-mailbox.ts";
import { AUTHORED_FIELDS, contentHash, headerHash, headerHashIn } from "../../store/content-hash.ts";
import type { RemoteInfo } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { RecordLost } from "../record/record.ts";
import type { SyncRun } from "../run.ts";

interface Expected {
  hash: string;
  remote: RemoteInfo;
}

/** `unfetched` is for a message that has gone, or that the server holds back. */
type Verdict = "same" | "other" | "notice" | "unfetched";

/** Undefined if only the body can tell. */
function verdictFromHeader({ hash, remote }: Expected, info: MessageInfo | undefined): Verdict | undefined {
  if (!info?.header) return "unfetched";
  const header = new Header(info.header);
  if (isNotice(header)) return "notice";
  if (remote.gmailId && info.gmailId) return remote.gmailId === info.gmailId ? "same" : "other";
  // The body of a rewritten copy would not have our hash.
  if (remote.headerHash) return remote.headerHash === headerHash(header) ? "same" : "other";
  const isAlike = headerHash(header) === headerHashIn(hash) && info.bytes === (remote.bytes ?? info.bytes);
  return isAlike && header.get("message-id") ? "same" : undefined;
}

function verdictFromBody({ hash, remote }: Expected, content: Buffer): Verdict {
  // The server may have rewritten the header of an upload that we have not yet looked at.
  const start = remote.bytes === undefined ? headerHashIn(hash).length : 0;
  return contentHash(content).slice(start) === hash.slice(start) ? "same" : "other";
}

/**
 * A verdict for each UID. It takes one FETCH, and a second for any that lack a Message-ID or seem to differ. If a
 * UID names another message, the mailbox's UIDs are forgotten and the pass starts again.
 */
export async function verifyUids(
  run: SyncRun,
  mirror: Mirror,
  mailbox: SelectedMailbox,
  expected: readonly Expected[],
): Promise<Map<number, Verdict>> {
  const infos = await mailbox.fetchInfo(
    expected.map(({ remote }) => remote.uid),
    AUTHORED_FIELDS,
  );
  const verdicts = new Map<number, Verdict>();
  const doubtful: (Expected & MessageInfo)[] = [];
  for (const message of expected) {
    const info = infos.get(message.remote.uid);
    const verdict = verdictFromHeader(message, info);
    verdicts.set(message.remote.uid, verdict ?? "unfetched");
    if (info && !verdict) doubtful.push({ ...message, ...info });
  }
  for (const batch of batchesOf(doubtful)) {
    await fetchBatch(run.client, batch, async (message, content) => {
      verdicts.set(message.uid, verdictFromBody(message, await buffer(content)));
    });
  }
  if (![...verdicts.values()].includes("other")) return verdicts;
  run.context.warn(
    `the server has given UIDs of ${mirror.mailbox} to other messages, so its mail is paired afresh`,
  );
  await run.record.forgetUids(mirror);
  throw new RecordLost();
}
