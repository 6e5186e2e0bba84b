/** A set of the three marks that both sides keep, as bits. A message with none is read, and no more. */
export type Flags = number;

export const UNSEEN: Flags = 1;
export const FLAGGED: Flags = 2;
export const ANSWERED: Flags = 4;
export const ALL_FLAGS: Flags = UNSEEN | FLAGGED | ANSWERED;

/** IMAP's names for those of `among` that are set on a message with `flags`. */
export function imapFlags(flags: Flags, among: Flags = ALL_FLAGS): string[] {
  // IMAP marks what has been seen, where MH marks what has not.
  const set = (flags ^ UNSEEN) & among;
  return [
    ...(set & UNSEEN ? ["\\Seen"] : []),
    ...(set & FLAGGED ? ["\\Flagged"] : []),
    ...(set & ANSWERED ? ["\\Answered"] : []),
  ];
}
