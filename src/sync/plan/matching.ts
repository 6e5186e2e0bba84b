// Matching local files with remote messages.
//
// The change set has entries that may have lost their file or their remote message, and files and remote
// messages that have no entry. These rules pair them, in this order, by content hash unless they say
// otherwise. What one rule has taken, no later rule can have.
//
// 1. An entry whose remote move was interrupted takes its message in the target mailbox, if it is there.
// 2. An entry with no file takes one. It prefers the target of an interrupted refile, then the same file id,
//    the same folder and number, the same folder, and last any folder. If its remote copy cannot be
//    moved, it takes one only in its own folder.
// 3. An entry for a trashed message is ignored, unless rule 2 found that its file has been restored.
// 4. An entry with no remote message takes one. It prefers its own mailbox, then its file's mailbox, and
//    then, if it was ever on the server, any other mailbox, with All Mail and the trash last.
// 5. On Gmail, an entry in All Mail takes a labelled copy instead, because it is no longer archived.
// 6. A new file and a new remote message in the same mirror are one message.
// 7. An Fcc and the copy that the provider saved in Sent are one message. They match by `sentIds`.
// 8. On a first run only, a new file and a new remote message in different mirrors are one message.
// 9. Each file or remote message that is left is a new message.

import { groupBy } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import { headerHashIn } from "../../store/content-hash.ts";
import type { ChangeSet, LocalFile, MessageState, RemoteMessage } from "../detect/change-set.ts";
import { isSameSentMessage } from "../detect/sent-ids.ts";
import { TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { isImmovable } from "./evidence.ts";

/** Files or remote messages that are still unmatched. Each can be taken once, so real duplicates are kept. */
class Candidates<Item extends { hash?: string }> {
  readonly unmatched: Set<Item>;
  private readonly byHash: Map<string | undefined, Item[]>;

  constructor(items: readonly Item[]) {
    this.unmatched = new Set(items);
    this.byHash = groupBy(items, ({ hash }) => hash);
  }

  find(hash: string | undefined, fits: (item: Item) => boolean): Item | undefined {
    return hash === undefined
      ? undefined
      : this.byHash.get(hash)?.find((item) => this.unmatched.has(item) && fits(item));
  }

  take(hash: string | undefined, fits: (item: Item) => boolean): Item | undefined {
    const item = this.find(hash, fits);
    if (item) this.unmatched.delete(item);
    return item;
  }
}

type Files = Candidates<LocalFile>;
type Messages = Candidates<RemoteMessage>;

function isOrdinary({ role }: Mirror): boolean {
  return role !== "all" && role !== "trash";
}

/** Rule 1. */
function finishMoves(states: readonly MessageState[], messages: Messages): void {
  for (const state of states) {
    const { hash, pending } = state.entry ?? {};
    const moved =
      pending?.step === "move" && messages.find(hash, ({ mirror }) => mirror.mailbox === pending.to);
    if (!moved) continue;
    // Several labels of one message can be archived to the same copy in All Mail, so that one stays available.
    if (moved.mirror.role !== "all") messages.unmatched.delete(moved);
    state.duplicateMessage = state.message ?? state.deletedMessage;
    state.message = moved;
    state.baseMirror = moved.mirror;
  }
}

/** Rule 2. Each preference is tried for all entries before the next, so that identical messages keep their own files. */
function findFiles(states: readonly MessageState[], files: Files): void {
  const preferences: ((state: MessageState, file: LocalFile) => boolean)[] = [
    ({ entry }, { info }) => info.fileId === entry?.file?.fileId,
    ({ entry, baseMirror }, { mirror, info }) => mirror === baseMirror && info.number === entry?.file?.number,
    ({ baseMirror }, { mirror }) => mirror === baseMirror,
    ({ baseMirror }) => baseMirror.role !== "trash",
    () => true,
  ];
  const refiled = states.map(({ entry }) => {
    const pending = entry?.pending;
    return (
      pending?.step === "refile" && files.take(entry?.hash, ({ mirror }) => mirror.mailbox === pending.to)
    );
  });
  for (const matches of preferences) {
    for (const state of states) {
      const isAllowed = ({ mirror }: LocalFile): boolean =>
        mirror === state.baseMirror || !isImmovable(state);
      state.file ??= files.take(state.entry?.hash, (file) => isAllowed(file) && matches(state, file));
    }
  }
  for (const [index, state] of states.entries()) {
    const file = refiled[index];
    const pending = state.entry?.pending;
    if (!file || pending?.step !== "refile") continue;
    // If both files exist, keep the one that is known to be in the message's sequences.
    if (state.file && !pending.hasSequences) state.duplicateFile = file;
    else [state.duplicateFile, state.file, state.baseMirror] = [state.file, file, file.mirror];
  }
}

/** Rule 3. */
function withoutTrashed(states: readonly MessageState[]): MessageState[] {
  return states.filter(({ entry, file }) => file || entry?.mailbox !== TRASH);
}

/** Rule 4. */
function findMessages(states: readonly MessageState[], messages: Messages): void {
  const wasRemote = ({ entry }: MessageState): boolean => !!(entry?.remote || entry?.pending);
  const preferences: ((state: MessageState, mirror: Mirror) => boolean)[] = [
    ({ baseMirror }, mirror) => mirror === baseMirror && isOrdinary(mirror),
    ({ file }, mirror) => mirror === file?.mirror && isOrdinary(mirror),
    (state, mirror) => wasRemote(state) && isOrdinary(mirror),
    (state, mirror) => wasRemote(state) && (mirror.role === "all" || mirror === state.baseMirror),
  ];
  for (const matches of preferences) {
    for (const state of states) {
      state.message ??= messages.take(state.entry?.hash, ({ mirror }) => matches(state, mirror));
    }
  }
}

/** Rule 5. */
function followLabels(states: readonly MessageState[], messages: Messages): void {
  for (const state of states) {
    if (state.message?.mirror.role !== "all") continue;
    state.message = messages.take(state.entry?.hash, ({ mirror }) => isOrdinary(mirror)) ?? state.message;
  }
}

/** Rule 6. */
function pairNewMessages(states: MessageState[], files: Files, messages: Messages): void {
  for (const file of files.unmatched) {
    const message = messages.take(file.hash, ({ mirror }) => mirror === file.mirror);
    if (message && files.unmatched.delete(file)) states.push({ baseMirror: file.mirror, file, message });
  }
}

function asProvidersCopy(message: RemoteMessage, headerHash = message.header?.hash): RemoteMessage {
  return { ...message, remote: { ...message.remote, headerHash } };
}

/** Rule 7. Either copy may have been synced first. The Fcc file and the provider's remote copy are the ones kept. */
function pairSentCopies(states: MessageState[], files: Files, messages: Messages): void {
  const inSent = [...messages.unmatched].filter(({ mirror }) => mirror.role === "sent");
  const bySentId = new Map(
    inSent.flatMap((remote) => remote.header?.sentIds.map((id) => [id, remote]) ?? []),
  );
  const takeCopy = (sentIds: readonly string[] | undefined): RemoteMessage | undefined => {
    const remote = bySentId.get(sentIds?.[0] ?? "");
    return remote && messages.unmatched.delete(remote) ? asProvidersCopy(remote) : undefined;
  };

  for (const state of states) {
    const { sent } = state.entry ?? {};
    if (!sent || state.file?.mirror.role !== "sent" || state.duplicateMessage || state.duplicateFile)
      continue;
    if (sent.isUploaded) {
      const remote = takeCopy(sent.sentIds);
      if (remote) [state.duplicateMessage, state.message] = [state.message ?? state.deletedMessage, remote];
    } else if (state.message) {
      const fcc = [...files.unmatched].find(({ sentIds }) => isSameSentMessage(sentIds, sent.sentIds));
      if (!fcc) continue;
      files.unmatched.delete(fcc);
      state.message = asProvidersCopy(state.message, headerHashIn(state.file.hash));
      [state.duplicateFile, state.file] = [state.file, fcc];
    }
  }
  for (const file of files.unmatched) {
    const message = takeCopy(file.sentIds);
    if (message && files.unmatched.delete(file)) states.push({ baseMirror: file.mirror, file, message });
  }
}

/**
 * Rule 8. Mail that inc fetched may have been filed since. The side that has it outside the inbox is taken to
 * have moved it.
 */
function pairAcrossFolders(states: MessageState[], files: Files, messages: Messages): void {
  for (const file of files.unmatched) {
    // An Fcc and a received copy of the same message are kept apart.
    if (file.mirror.role === "sent") continue;
    const message = messages.take(file.hash, ({ mirror }) => isOrdinary(mirror) && mirror.role !== "sent");
    if (!message) continue;
    files.unmatched.delete(file);
    states.push({
      baseMirror: message.mirror.role === "inbox" ? message.mirror : file.mirror,
      file,
      message,
    });
  }
}

/** Rule 9. */
function addUnmatched(states: MessageState[], files: Files, messages: Messages): void {
  for (const file of files.unmatched) states.push({ baseMirror: file.mirror, file });
  for (const message of messages.unmatched) states.push({ baseMirror: message.mirror, message });
}

/** Applies the rules above. Returns a state for each changed entry, and for each new file or remote message. */
export async function matchMail(changeSet: ChangeSet, pacer: Pacer): Promise<MessageState[]> {
  const files = new Candidates(changeSet.files);
  const messages = new Candidates(changeSet.messages);
  let { states } = changeSet;
  const rules = [
    () => finishMoves(states, messages),
    () => findFiles(states, files),
    () => {
      states = withoutTrashed(states);
    },
    () => findMessages(states, messages),
    () => followLabels(states, messages),
    () => pairNewMessages(states, files, messages),
    () => pairSentCopies(states, files, messages),
    () => changeSet.isFirstRun && pairAcrossFolders(states, files, messages),
    () => addUnmatched(states, files, messages),
  ];
  for (const applyRule of rules) {
    applyRule();
    if (pacer.due) await pacer.pause({ label: "Planning", done: 0 });
  }
  return states;
}
