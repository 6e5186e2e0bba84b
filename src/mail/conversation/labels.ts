// What a conversation's page says about its messages, on the screen and in print.
import { localDate, monthName, weekdayName } from "../../header/date.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { topicOf, withoutReplyPrefixes } from "../../header/subject.ts";
import { counted } from "../../text/plural.ts";
import { safeLine } from "../../text/safe.ts";
import { truncateToWidth } from "../../text/width.ts";
import type { Fold } from "./folding.ts";
import type { Copy } from "./read.ts";

const MAX_NAME_COLUMNS = 32;
const MAX_SUBJECT_CHARACTERS = 1000;

export function shortName({ name }: Copy): string {
  const kept = truncateToWidth(name, MAX_NAME_COLUMNS);
  return kept === name ? name : `${kept}…`;
}

function subjectField({ header }: Copy): string {
  return (header.get("subject") ?? "").slice(0, MAX_SUBJECT_CHARACTERS);
}

export function subjectOf(message: Copy): string {
  const subject = withoutReplyPrefixes(decodeEncodedWords(subjectField(message)));
  return safeLine(subject.replace(/\s+/g, " ").trim()) || "No subject";
}

/** Each message's subject, where no earlier message has had it. The first message's is the page's title. */
export function newSubjects(messages: readonly Copy[]): (string | undefined)[] {
  const seen = new Set([""]);
  return messages.map((message, index) => {
    const topic = topicOf(subjectField(message)).text;
    const isNew = index > 0 && !seen.has(topic);
    seen.add(topic);
    return isNew ? subjectOf(message) : undefined;
  });
}

/** Such as "Tue 3 Mar 14:02". In another year than this, the year takes the weekday's place. */
export function dateLabel({ seconds }: Copy): string {
  const date = localDate(seconds);
  const day = `${date.day} ${monthName(date).slice(0, 3)}`;
  const time = [date.hour, date.minute].map((part) => `${part}`.padStart(2, "0")).join(":");
  const isThisYear = date.year === new Date().getFullYear();
  return isThisYear ? `${weekdayName(date).slice(0, 3)} ${day} ${time}` : `${day} ${date.year} ${time}`;
}

/** Such as "14 lines quoting Ana Lima". */
export function foldLabel({ start, end, kind, author }: Fold, messages: readonly Copy[]): string {
  const lines = counted(end - start, "line");
  if (kind === "signature") return `${lines} of signature`;
  const quoted = author === undefined ? undefined : messages[author];
  return quoted ? `${lines} quoting ${shortName(quoted)}` : `${lines} quoted before`;
}
