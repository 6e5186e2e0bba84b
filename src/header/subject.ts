import { decodeEncodedWords } from "./encoded-words.ts";

const LIST_TAG = String.raw`\[[^[\]]{0,60}\](?=\s*\S)`;
/** "Re" and "Fwd" in several languages. */
const REPLY_WORDS = "re|aw|sv|antw|odp|res|rif|ynt|отв|回复|答复|回覆";
const FORWARD_WORDS = "fwd?|wg|vs";
/** A prefix may be counted, as in "Re[2]:". */
const PREFIX_END = String.raw`\s?(?:\[\d+\]|\^\d+)?\s?[:：]`;
const PREFIX = new RegExp(`\\s*(?:${LIST_TAG}|(${REPLY_WORDS}|${FORWARD_WORDS})${PREFIX_END})`, "y");
const REPLY_PREFIX = new RegExp(`(\\s*${LIST_TAG})|\\s*(?:${REPLY_WORDS})${PREFIX_END}`, "giy");

/** What stands for the subject of a draft that has none. */
export const NO_SUBJECT = "(no subject)";

/** Removes each leading "Re:", in any language. A list's tag among them stays, and so does "Fwd:". */
export function withoutReplyPrefixes(subject: string): string {
  return subject.replace(REPLY_PREFIX, "$1");
}

/** Whether it is what mail programs put in place of a subject that is inside the encryption. */
export function isObscuredSubject(subject: string): boolean {
  return /^(\.\.\.|\[\.\.\.\]|…|encrypted message)$/i.test(
    withoutReplyPrefixes(decodeEncodedWords(subject)).trim(),
  );
}

export interface Topic {
  /** Decoded and in lower case, without its prefixes, and with single spaces. */
  text: string;
  /** Whether a prefix marks it as a reply or a forward. */
  isFollowUp: boolean;
}

/** What a Subject field has in common with the others of its conversation. */
export function topicOf(subject: string): Topic {
  const text = decodeEncodedWords(subject).toLowerCase();
  let isFollowUp = false;
  let start = 0;
  PREFIX.lastIndex = 0;
  for (let prefix = PREFIX.exec(text); prefix; prefix = PREFIX.exec(text)) {
    isFollowUp ||= prefix[1] !== undefined;
    start = PREFIX.lastIndex;
  }
  return {
    text: text
      .slice(start)
      .trim()
      .replace(/\s{2,}|[\t\n]/g, " "),
    isFollowUp,
  };
}
