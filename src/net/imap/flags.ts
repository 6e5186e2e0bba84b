/** The three flags that are synced, as bits. Zero is a message that has only \Seen. */
export type Flags = number;

export const UNSEEN: Flags = 1;
export const FLAGGED: Flags = 2;
export const ANSWERED: Flags = 4;
export const ALL_FLAGS: Flags = UNSEEN | FLAGGED | ANSWERED;

/** IMAP's names for those of `among` that are set on a message with `flags`. */
export function imapFlags(flags: Flags, among: Flags = ALL_FLAGS): string[] {
  // IMAP has \Seen, where MH has an unseen sequence.
  const set = (flags ^ UNSEEN) & among;
  return [
    ...(set & UNSEEN ? ["\\Seen"] : []),
    ...(set & FLAGGED ? ["\\Flagged"] : []),
    ...(set & ANSWERED ? ["\\Answered"] : []),
  ];
}
