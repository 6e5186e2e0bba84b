// Choosing the action for one message, by a three-way comparison of its entry, its file and its remote copy.

import type { RemovalLog } from "../../mail/filing/removal-log.ts";
import { ALL_FLAGS, FLAGGED, type Flags, UNSEEN } from "../../net/imap/flags.ts";
import type { ChangeSet, LocalFile, MessageState, RemoteMessage } from "../detect/change-set.ts";
import type { ProfileEdit } from "../detect/profile-edit.ts";
import { NO_UID, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, type SyncOptions } from "../run.ts";
import { isImmovable } from "./evidence.ts";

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
  /** Repeat a removal: `trash` on the server, `remove` locally. `unlabel` keeps the other labels. */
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
  /** For `trash`: set if the file was refiled to a folder that is not mirrored, and not deleted. */
  wasRefiled?: boolean;
  /** Set if it keeps a message that would otherwise be removed, because the removal may not have been meant. */
  isInDoubt?: boolean;
}

/** What shows whether the user meant a change. */
export interface Intent {
  options: SyncOptions;
  removals: RemovalLog;
  profileEdit: ProfileEdit | undefined;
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
  const { entry, baseMirror, recordedMirror, file, duplicateFile, duplicateMessage } = state;
  const message = state.message ?? state.hiddenMessage;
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

/**
 * A shell's refile takes a message out of its sequences, which is not meant to unflag it. So does deleting, and
 * filing the message back in the reader is not meant to mark it as read either.
 */
function flagsDroppedByMove(
  { entry, baseMirror }: MessageState,
  file: LocalFile,
  removals: RemovalLog,
): Flags {
  if (!entry || file.mirror === baseMirror) return 0;
  if (entry.mailbox === TRASH && removals.wasFiledBack(file.info.fileId))
    return entry.flags & ~file.flags & (FLAGGED | UNSEEN);
  const missing = entry.flags & ~file.flags & FLAGGED;
  return missing && removals.mayHaveDroppedFlag(baseMirror.folder, entry.file?.fileId ?? "") ? missing : 0;
}

function onBothSides(
  state: MessageState,
  file: LocalFile,
  message: RemoteMessage,
  { unsupportedFlags }: ChangeSet,
  removals: RemovalLog,
): Step {
  const { entry, baseMirror, unwrittenFlags = 0 } = state;
  const base = entry?.flags ?? INITIAL_FLAGS;
  const notCleared = unwrittenFlags | unsupportedFlags | flagsDroppedByMove(state, file, removals);
  const flags = mergeFlags(base, file.flags | (base & notCleared), message.flags);
  // A flag that the server will not take stays different here, so the entry keeps the server's value.
  const hasNoUsableUid = message === state.hiddenMessage || message.remote.uid === NO_UID;
  const denied = hasNoUsableUid ? ALL_FLAGS : (message.mirror.deniedFlags ?? 0);
  const remoteFlags = (flags & ~denied) | (message.flags & denied);
  // If both sides have moved it, the local move wins where the server allows it.
  const moveAction = file.mirror === baseMirror || isImmovable(state) ? "refile" : "move";
  const step = stepFor(state, file.mirror === message.mirror ? "record" : moveAction, remoteFlags);
  step.localChanges = (flags ^ file.flags) & ~unsupportedFlags;
  step.remoteChanges = remoteFlags ^ message.flags;
  return step;
}

function keepingLocal(state: MessageState): Step {
  return stepFor(state, "record", INITIAL_FLAGS);
}

function onlyLocal(state: MessageState, file: LocalFile, options: SyncOptions, removals: RemovalLog): Step {
  const { entry, baseMirror } = state;
  const dropped = flagsDroppedByMove(state, file, removals);
  const upload = { ...stepFor(state, "upload", file.flags | dropped), localChanges: dropped };
  const keepLocal = keepingLocal(state);
  if (file.mirror.isOnDemand) return keepLocal;
  if (options.upload && appliesTo(options, file.mirror.folder) && !entry?.remote) return upload;
  if (!file.mirror.isInitialized) return keepLocal;
  // A local refile wins over a remote delete.
  if (!entry || file.mirror !== baseMirror) return upload;
  if (entry.pending?.step === "upload" || (entry.pending?.step === "move" && entry.pending.to === TRASH))
    return upload;
  return !entry.remote || state.uidValidityChanged ? keepLocal : stepFor(state, "remove");
}

function onlyRemote(state: MessageState, message: RemoteMessage, removals: RemovalLog): Step | undefined {
  const { entry, baseMirror } = state;
  if (!entry && message.skipReason)
    return message.skipReason === "in unmirrored folder" ? stepFor(state, "record") : undefined;
  const download = stepFor(state, "download", message.flags);
  if (!entry || entry.pending?.step === "download" || state.isTruncated) return download;
  if (!entry.file || message.mirror.role === "trash") return stepFor(state, "record");
  // A remote move wins over a local delete. A message that was never on both sides is not trashed.
  const wasShared = entry.remote || entry.pending;
  if (message.mirror !== baseMirror || !wasShared) return download;
  // A first run has no safety stop, so of the page that it fetched first it trashes only what was deleted in tmh.
  if (!baseMirror.isInitialized && !removals.wasRemoved(baseMirror.folder, entry.file.fileId))
    return download;
  if (isImmovable(state)) return stepFor(state, "record");
  return {
    ...stepFor(state, "trash"),
    wasRefiled: removals.wasRefiled(baseMirror.folder, entry.file.fileId),
  };
}

/** What was deleted while the account's line lacked -sync was not meant for the other side. */
function unlessInDoubt(step: Step, edit: ProfileEdit, removals: RemovalLog): Step {
  const { action, entry, message } = step;
  const { folder } = step.baseMirror;
  // Nothing tells when the server lost a message, so every edit would leave deleted mail here for good.
  if (action === "remove" && !edit.hasOtherChanges) return { ...keepingLocal(step), isInDoubt: true };
  if (action !== "trash" || !entry?.file || !message) return step;
  const isMeant =
    removals.wasRemoved(folder, entry.file.fileId) || edit.precedesRemovalOf(folder, entry.file);
  return isMeant ? step : { ...stepFor(step, "download", message.flags), isInDoubt: true };
}

function changesNothing(step: Step): boolean {
  const { action, entry, file, message, duplicateFile, duplicateMessage } = step;
  if (action !== "record" || !entry || entry.pending || duplicateFile || duplicateMessage) return false;
  const isSame = file?.info === entry.file && message?.remote === entry.remote && step.flags === entry.flags;
  return isSame && step.localChanges === 0 && step.remoteChanges === 0;
}

/** A copy that is only presumed to be archived can be followed there, but neither moved nor fetched. */
function withoutUnusableCopy(state: MessageState): MessageState {
  const { file, message, baseMirror } = state;
  if (message?.remote.uid !== NO_UID || file?.mirror === baseMirror || file?.mirror === message.mirror)
    return state;
  return { ...state, message: undefined };
}

export function decide(
  matched: MessageState,
  changeSet: ChangeSet,
  { options, removals, profileEdit }: Intent,
): Step | undefined {
  const state = withoutUnusableCopy(matched);
  const { file, message = state.hiddenMessage } = state;
  let step: Step | undefined;
  if (file)
    step = message
      ? onBothSides(state, file, message, changeSet, removals)
      : onlyLocal(state, file, options, removals);
  else step = message ? onlyRemote(state, message, removals) : stepFor(state, "forget");
  if (!step || changesNothing(step)) return undefined;
  const isForced = options.resolution === "force" && appliesTo(options, step.baseMirror.folder);
  return profileEdit && !isForced ? unlessInDoubt(step, profileEdit, removals) : step;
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
