// Choosing the action for one message, by a three-way comparison of its entry, its file and its remote copy.
import { type Flags, UNSEEN } from "../../net/imap/flags.ts";
import type { ChangeSet, LocalFile, MessageState, RemoteMessage } from "../detect/change-set.ts";
import { TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, type SyncOptions } from "../run.ts";

/** The merge base for a message that has never been synced: the flags of new mail. */
const INITIAL_FLAGS: Flags = UNSEEN;

export type SyncAction =
  /** Update only the record: `record` writes the entry, and `forget` drops it. */
  | "record"
  | "forget"
  /** Copy it to the side that lacks it. */
  | "download"
  | "upload"
  /** Repeat a move: `move` on the server, `refile` locally. */
  | "move"
  | "refile"
  /** Repeat a removal: `trash` on the server, `remove` locally. On Gmail, `unlabel` keeps the other labels. */
  | "trash"
  | "unlabel"
  | "remove";

export interface Step
  extends Pick<
    MessageState,
    "entry" | "baseMirror" | "recordedMirror" | "file" | "message" | "duplicateFile" | "duplicateMessage"
  > {
  action: SyncAction;
  /** The merged flags, and which flags each side must change. Flags are stored before the action. */
  flags: Flags;
  localChanges: Flags;
  remoteChanges: Flags;
}

/** Each flag takes the value of a side that has changed it. If both have, they agree. */
function mergeFlags(base: Flags, local: Flags, remote: Flags): Flags {
  return base ^ ((local ^ base) | (remote ^ base));
}

export function stepFor(
  state: MessageState,
  action: SyncAction,
  flags = state.entry?.flags ?? INITIAL_FLAGS,
): Step {
  const { entry, baseMirror, recordedMirror, file, message, duplicateFile, duplicateMessage } = state;
  return {
    entry,
    baseMirror,
    recordedMirror,
    file,
    message,
    duplicateFile,
    duplicateMessage,
    action,
    flags,
    localChanges: 0,
    remoteChanges: 0,
  };
}

function onBothSides(
  state: MessageState,
  file: LocalFile,
  message: RemoteMessage,
  { unsupportedFlags }: ChangeSet,
): Step {
  const base = state.entry?.flags ?? INITIAL_FLAGS;
  const flags = mergeFlags(
    base,
    file.flags | (base & ((state.unwrittenFlags ?? 0) | unsupportedFlags)),
    message.flags,
  );
  // If both sides have moved it, the local move wins.
  const moveAction = file.mirror === state.baseMirror ? "refile" : "move";
  const step = stepFor(state, file.mirror === message.mirror ? "record" : moveAction, flags);
  step.localChanges = (flags ^ file.flags) & ~unsupportedFlags;
  step.remoteChanges = flags ^ message.flags;
  return step;
}

function onlyLocal(state: MessageState, file: LocalFile, options: SyncOptions): Step {
  const { entry, baseMirror } = state;
  const upload = stepFor(state, "upload", file.flags);
  const keepLocal = stepFor(state, "record", INITIAL_FLAGS);
  if (file.mirror.isOnDemand) return keepLocal;
  if (options.upload && appliesTo(options, file.mirror.folder) && !entry?.remote) return upload;
  if (!file.mirror.isInitialized) return keepLocal;
  // A local refile wins over a remote delete.
  if (!entry || file.mirror !== baseMirror) return upload;
  if (entry.pending?.step === "upload" || (entry.pending?.step === "move" && entry.pending.to === TRASH))
    return upload;
  return !entry.remote || state.uidValidityChanged ? keepLocal : stepFor(state, "remove");
}

function onlyRemote(state: MessageState, message: RemoteMessage): Step | undefined {
  const { entry, baseMirror } = state;
  if (!entry && message.skipReason)
    return message.skipReason === "in unmirrored folder" ? stepFor(state, "record") : undefined;
  const download = stepFor(state, "download", message.flags);
  if (!entry || entry.pending?.step === "download" || state.isTruncated) return download;
  if (!entry.file || message.mirror.role === "trash") return stepFor(state, "record");
  // A remote move wins over a local delete. A message that was never on both sides is not trashed.
  const wasShared = entry.remote || entry.pending;
  return message.mirror === baseMirror && wasShared ? stepFor(state, "trash") : download;
}

function changesNothing(step: Step): boolean {
  const { action, entry, file, message, duplicateFile, duplicateMessage } = step;
  if (action !== "record" || !entry || entry.pending || duplicateFile || duplicateMessage) return false;
  const isSame = file?.info === entry.file && message?.remote === entry.remote && step.flags === entry.flags;
  return isSame && step.localChanges === 0 && step.remoteChanges === 0;
}

export function decide(state: MessageState, changeSet: ChangeSet, options: SyncOptions): Step | undefined {
  const { file, message } = state;
  let step: Step | undefined;
  if (file) step = message ? onBothSides(state, file, message, changeSet) : onlyLocal(state, file, options);
  else step = message ? onlyRemote(state, message) : stepFor(state, "forget");
  return step && !changesNothing(step) ? step : undefined;
}

/** The mirrors whose folder, mailbox or entries a step concerns. */
export function mirrorsOf(step: Step): Mirror[] {
  const { baseMirror, recordedMirror = baseMirror, file, message, duplicateFile, duplicateMessage } = step;
  const mirrors = baseMirror === recordedMirror ? [baseMirror] : [baseMirror, recordedMirror];
  for (const side of [file, message, duplicateFile, duplicateMessage]) {
    if (side && !mirrors.includes(side.mirror)) mirrors.push(side.mirror);
  }
  return mirrors;
}
