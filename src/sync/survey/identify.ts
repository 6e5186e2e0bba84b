// Telling which of the server's new messages we already have, if possible without fetching their bodies.

import { buffer } from "node:stream/consumers";
import { groupBy } from "../../base/collections.ts";
import { Header } from "../../header/fields.ts";
import { batchesOf, fetchBatch } from "../../net/imap/fetch.ts";
import type { OpenMailbox } from "../../net/imap/open-mailbox.ts";
import { AUTHORED_FIELDS, contentHash, headerHash, headerHashIn } from "../../store/content-hash.ts";
import { readAt } from "../../store/reference.ts";
import { toCrlf } from "../../text/line-ends.ts";
import type { CopyNote } from "../record/entry.ts";
import type { Run } from "../run.ts";
import { sendingNames } from "./sending-names.ts";
import type { Case, RemoteMessage } from "./survey.ts";
import { noteWithheld } from "./withheld.ts";

/** A message of ours that a new one on the server may be. */
export interface Known {
  key: string;
  /** What the server last said of it. */
  copy?: CopyNote;
  /** Its size as a server would give it. */
  bytes(): number | undefined;
  /** The mailbox that held it until it was renumbered. */
  renumberedIn?: string;
}

export function knownFile({ context }: Run, folderName: string, number: number, key: string): Known {
  const place = () => ({ folder: context.store.folder(`+${folderName}`), number });
  return { key, bytes: () => readAt(place(), (message) => toCrlf(message.readAll()).length) };
}

export function knownCase(run: Run, { entry, file, agreedAt, isRenumbered }: Case): Known[] {
  if (!entry) return [];
  const { key, copy } = entry;
  if (!copy && file) return [knownFile(run, file.mirror.folder, file.note.number, key)];
  return [{ key, copy, bytes: () => copy?.bytes, renumberedIn: isRenumbered ? agreedAt.mailbox : undefined }];
}

function placeOf({ mirror, copy }: RemoteMessage): string {
  return `${copy.validity} ${copy.uid} ${mirror.mailbox}`;
}

async function inEachMailbox(
  run: Run,
  messages: readonly RemoteMessage[],
  work: (mailbox: OpenMailbox, held: RemoteMessage[]) => Promise<void>,
): Promise<void> {
  for (const [mirror, held] of groupBy(messages, ({ mirror }) => mirror)) {
    await work(await run.server.open(mirror.mailbox, "read", held[0]?.copy.validity), held);
  }
}

function giveUpOn(run: Run, message: RemoteMessage, cause: string): void {
  message.unwanted = "unidentified";
  noteWithheld(run, message, cause);
}

/** Gives each message its size and its `header`. */
export async function describeMessages(run: Run, messages: readonly RemoteMessage[]): Promise<void> {
  const { learnt, context } = run;
  for (const message of messages) Object.assign(message, learnt.get(placeOf(message)));
  const undescribed = messages.filter(({ header }) => !header);
  const progress = { label: "Comparing with the server", done: 0, total: undescribed.length };
  await inEachMailbox(run, undescribed, async (mailbox, held) => {
    for (const lot of mailbox.lotsOf(held)) {
      await context.pacer.pause(progress);
      const uids = lot.map(({ copy }) => copy.uid);
      const described = await mailbox.describe(uids, AUTHORED_FIELDS);
      for (const message of lot) {
        const { bytes, gmailId, header: fields } = described.get(message.copy.uid) ?? {};
        if (!fields) {
          giveUpOn(run, message, "the server would not give its header");
          continue;
        }
        const header = new Header(fields);
        const hasMessageId = !!header.get("message-id");
        message.copy = { ...message.copy, bytes, gmailId };
        message.header = { key: headerHash(header), hasMessageId, sendingNames: sendingNames(header) };
        learnt.set(placeOf(message), { copy: message.copy, header: message.header });
      }
      progress.done += lot.length;
    }
  });
}

/** Message-IDs may be missing or repeated, so a header that matches is not always proof. */
function provenKey(message: RemoteMessage, known: readonly Known[], isAlone: boolean): string | undefined {
  const { copy, header, mirror } = message;
  const sameId = known.find((candidate) => copy.gmailId && candidate.copy?.gmailId === copy.gmailId);
  if (sameId) return sameId.key;
  const hasRivals = !isAlone || known.some(({ key }) => key !== known[0]?.key);
  return known.find((candidate) => {
    // The body of a copy that the provider made is not ours, so fetching it would prove nothing.
    const isProvidersCopy = candidate.copy?.headerKey !== undefined;
    const isTelling = !hasRivals && (header?.hasMessageId || candidate.renumberedIn === mirror.mailbox);
    return (isProvidersCopy || isTelling) && candidate.bytes() === copy.bytes;
  })?.key;
}

async function fetchKeys(run: Run, messages: readonly RemoteMessage[]): Promise<void> {
  const progress = { label: "Comparing with the server", done: 0, total: messages.length };
  await inEachMailbox(run, messages, async (_mailbox, held) => {
    const wanted = held.map((message) => ({
      uid: message.copy.uid,
      bytes: message.copy.bytes ?? 0,
      message,
    }));
    for (const batch of batchesOf(wanted)) {
      await run.context.pacer.pause(progress);
      const withheld = await fetchBatch(run.client, batch, async ({ message }, content) => {
        message.key = contentHash(await buffer(content));
        run.learnt.set(placeOf(message), { copy: message.copy, header: message.header, key: message.key });
      });
      for (const { message, cause } of withheld) giveUpOn(run, message.message, cause);
      progress.done += batch.length;
    }
  });
}

/** Gives its `key` to each described message that may be one of `known`. */
export async function identifyMessages(
  run: Run,
  messages: readonly RemoteMessage[],
  known: readonly Known[],
): Promise<void> {
  const { pacer } = run.context;
  const byHeader = groupBy(known, ({ key, copy }) => copy?.headerKey ?? headerHashIn(key));
  const alike = groupBy(messages, ({ mirror, header }) => `${header?.key} ${mirror.mailbox}`);
  const doubtful: RemoteMessage[] = [];
  for (const group of alike.values()) {
    for (const message of group) {
      const candidates = message.header && byHeader.get(message.header.key);
      if (!candidates) continue;
      message.key = provenKey(message, candidates, group.length === 1) ?? message.key;
      if (message.key === undefined) doubtful.push(message);
      if (pacer.due) await pacer.pause({ label: "Comparing with the server", done: 0 });
    }
  }
  await fetchKeys(run, doubtful);
}
