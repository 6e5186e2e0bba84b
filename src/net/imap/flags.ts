import type { MailboxObject } from "imapflow";

/** The three flags that are synced, as bits. Zero is a message that has only \Seen. */
export type Flags = number;

export const UNSEEN: Flags = 1;
export const FLAGGED: Flags = 2;
export const ANSWERED: Flags = 4;
/** Not synced, and so not among `ALL_FLAGS`. Where it cannot be stored, no message can leave the mailbox. */
export const DELETED: Flags = 8;
export const ALL_FLAGS: Flags = UNSEEN | FLAGGED | ANSWERED;

/** IMAP's names for those of `among` that are set on a message with `flags`. */
export function imapFlags(flags: Flags, among: Flags = ALL_FLAGS): string[] {
  // IMAP has \Seen, where MH has an unseen sequence.
  const set = (flags ^ UNSEEN) & among;
  return [
    ...(set & UNSEEN ? ["\\Seen"] : []),
    ...(set & FLAGGED ? ["\\Flagged"] : []),
    ...(set & ANSWERED ? ["\\Answered"] : []),
    ...(set & DELETED ? ["\\Deleted"] : []),
  ];
}

/** The names of flags are not case-sensitive. */
export function hasFlag(flags: Iterable<string> | undefined, name: string): boolean {
  return [...(flags ?? [])].some((flag) => flag.toLowerCase() === name.toLowerCase());
}

/** The flags that a mailbox, opened by SELECT, does not let us change for good. */
export function deniedFlags({ readOnly, permanentFlags }: MailboxObject): Flags {
  const permanent = permanentFlags ?? ["\\*"];
  const isPermanent = (flag: Flags): boolean =>
    hasFlag(permanent, "\\*") || imapFlags(~UNSEEN, flag).every((name) => hasFlag(permanent, name));
  return [UNSEEN, FLAGGED, ANSWERED, DELETED]
    .filter((flag) => readOnly || !isPermanent(flag))
    .reduce((all, flag) => all | flag, 0);
}
