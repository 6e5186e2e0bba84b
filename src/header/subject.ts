import { decodeEncodedWords } from "./encoded-words.ts";

/** A list's tag, or "Re:", "Fwd:" and their kin in other languages, perhaps counted as in "Re[2]:". */
const PREFIX =
  /\s*(?:\[[^[\]]{0,60}\](?=\s*\S)|(re|fwd?|aw|wg|sv|vs|antw|odp|回复|答复)\s?(?:\[\d+\]|\^\d+)?\s?[:：])/y;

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
