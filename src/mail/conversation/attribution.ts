// The lines with which a mailer introduces a quote: "On Monday, Ana wrote:", or Outlook's From, Sent and To.
import { greenwichDate, MONTHS, WEEKDAYS } from "../../header/date.ts";
import { parseDate } from "../../header/date-parser.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import type { Header } from "../../header/fields.ts";

/** The words that mailers use, by language. `from` and `wrote` tell the language, and so the months' names. */
const LANGUAGES = {
  en: {
    from: "from",
    wrote: "wrote writes said",
    others:
      "on at in of by am pm to cc sent date subject re fw fwd reply original message article mail mailto " +
      "behalf via you once upon a time around about quoting begin forwarded st nd rd th",
  },
  de: {
    from: "von",
    wrote: "schrieb",
    others: "um uhr an gesendet datum betreff aw ursprüngliche nachricht",
  },
  fr: { from: "de", wrote: "écrit", others: "le à envoyé objet d origine" },
  es: { from: "de", wrote: "escribió", others: "el la las para enviado fecha asunto mensaje m p" },
  it: { from: "da", wrote: "scritto", others: "il giorno alle ore ha inviato oggetto messaggio originale" },
  nl: { from: "van", wrote: "schreef", others: "op om aan verzonden onderwerp oorspronkelijk bericht" },
  pt: { from: "de", wrote: "escreveu", others: "em às para enviada enviado assunto mensagem feira" },
};

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/\p{L}+|\p{N}+/gu) ?? [];
}

const MAILER_WORDS = new Set(
  Object.values(LANGUAGES).flatMap((words) => wordsOf(Object.values(words).join())),
);
const FROM_LABELS = Object.values(LANGUAGES).map(({ from }) => from);
const FROM_LINE = new RegExp(String.raw`^\s*\*?(?:${FROM_LABELS.join("|")}) ?:\*?\s`, "i");
const FIELD_LINE = /^\s*\*?\p{L}[\p{L} -]{0,14}:\*?\s/u;
const HISTORY_RULE = /^\s*-{3,}\s?\p{L}[\p{L} ']{5,30}-{3,}\s*$/u;

const DESCRIBED_FIELDS = [
  "from",
  "sender",
  "reply-to",
  "to",
  "cc",
  "subject",
  "date",
  "message-id",
  "list-id",
];
const MAX_FIELD_CHARACTERS = 8192;
const MAX_ATTRIBUTION_CHARACTERS = 4000;
const MAX_HEADER_LINES = 24;
const MAX_FIELDS_APART = 9;
const MAX_SENTENCE_LINES = 3;
/** The first line of a sentence that was wrapped, such as "On 3 March, Ana Lima". */
const SENTENCE_START = /^\s*\p{Lu}.*\d/u;
const TIME = /\b\d{1,2}:(\d\d)(?::\d\d)?(?!\d)/g;
const ZONE = /(?:\b(?:GMT|UTC))?[+-][01]\d:?[034][05]\b|\b(?:GMT|UTC|[A-Z]{1,2}[SDE]T)\b/g;
const MAX_ZONE_SECONDS = 14 * 3600;

/** Lines without their quote marks. */
type Lines = readonly { readonly bare: string }[];

/** Whether a copy of a message's header starts at this line. */
export function startsHistory(lines: Lines, index: number): boolean {
  const text = lines[index]?.bare ?? "";
  const isRule = HISTORY_RULE.test(text);
  if (!isRule && !FROM_LINE.test(text)) return false;
  const following = lines.slice(index + 1, index + MAX_FIELDS_APART).map(({ bare }) => bare);
  if (isRule) return following.some((line) => FROM_LINE.test(line));
  return following.filter((line) => FIELD_LINE.test(line)).length >= 2;
}

const dateNames = new Map<string, string[]>();

/** The twelve months, and then the weekdays from Sunday. */
function dateNamesIn(language: string): string[] {
  if (language === "en") return [...MONTHS, ...WEEKDAYS];
  const known = dateNames.get(language);
  if (known) return known;
  const month = new Intl.DateTimeFormat(language, { month: "long" });
  const weekday = new Intl.DateTimeFormat(language, { weekday: "long" });
  // 2023 began on a Sunday.
  const names = [
    ...MONTHS.map((_, index) => month.format(new Date(2023, index, 1))),
    ...WEEKDAYS.map((_, index) => weekday.format(new Date(2023, 0, 1 + index))),
  ];
  dateNames.set(language, names);
  return names;
}

function languagesOf(words: readonly string[]): string[] {
  return Object.entries(LANGUAGES)
    .filter(([name, { from, wrote }]) => name === "en" || words.includes(from) || words.includes(wrote))
    .map(([name]) => name);
}

/** Whether a word is a part of the date `clock`, in some time zone. */
function isDateWord(word: string, clock: number, languages: readonly string[]): boolean {
  return [-MAX_ZONE_SECONDS, 0, MAX_ZONE_SECONDS].some((offset) => {
    const { year, month, day, weekday } = greenwichDate(clock + offset);
    if (/^\d/.test(word)) return [year, year % 100, month, day].includes(Number(word));
    return languages
      .map(dateNamesIn)
      .flatMap((names) => [names[month - 1], names[MONTHS.length + weekday]])
      .some((name) => word.length > 1 && name?.toLowerCase().startsWith(word));
  });
}

/** Zones differ by quarters of an hour, and a mailer may give the time of arrival, a minute later. */
function isMinuteOf(minute: number, clock: number): boolean {
  return (minute - greenwichDate(clock).minute + 60) % 15 <= 1;
}

interface Description {
  words: Set<string>;
  author: Set<string>;
  clock: number;
}

const descriptions = new WeakMap<Header, Description>();

function descriptionOf(header: Header): Description {
  const wordsIn = (names: readonly string[]): Set<string> => {
    const values = names.flatMap((name) => header.all(name)).join(" ");
    return new Set(wordsOf(decodeEncodedWords(values.slice(0, MAX_FIELD_CHARACTERS))));
  };
  const description = descriptions.get(header) ?? {
    words: wordsIn(DESCRIBED_FIELDS),
    author: wordsIn(["from"]),
    clock: parseDate(header.get("date") ?? "")?.clock ?? 0,
  };
  descriptions.set(header, description);
  return description;
}

/** Whether `text` says nothing but who sent the message with `header`, to whom, when, and about what. */
function onlyDescribes(text: string, header: Header): boolean {
  const { words: known, author, clock } = descriptionOf(header);
  const withoutTimes = text.replace(ZONE, " ").replace(TIME, (time, minute: string) => {
    return isMinuteOf(Number(minute), clock) ? " " : time;
  });
  const words = wordsOf(withoutTimes);
  const languages = languagesOf(words);
  const namesAuthor = words.some((word) => author.has(word) || word === "you");
  const isAccountedFor = (word: string): boolean =>
    known.has(word) || MAILER_WORDS.has(word) || isDateWord(word, clock, languages);
  return namesAuthor && words.every(isAccountedFor);
}

/**
 * The first of the lines before `quote` that only say whose message follows, which must be one of `headers`. They
 * are a copy of its header, or a sentence that ends in a colon.
 */
export function attributionStart(
  lines: Lines,
  quote: number,
  headers: readonly Header[],
): number | undefined {
  const before: number[] = [];
  let characters = 0;
  for (let index = quote - 1; index >= Math.max(0, quote - MAX_HEADER_LINES); index--) {
    const { bare = "" } = lines[index] ?? {};
    characters += bare.length;
    if (characters > MAX_ATTRIBUTION_CHARACTERS) break;
    if (bare.trim() !== "") before.unshift(index);
  }
  const last = before.at(-1) ?? 0;
  const endsInColon = lines[last]?.bare.trimEnd().endsWith(":") === true;
  const startsSentence = (index: number): boolean =>
    endsInColon &&
    last - index < MAX_SENTENCE_LINES &&
    (index === last || SENTENCE_START.test(lines[index]?.bare ?? ""));
  return before.find((start) => {
    if (!startsSentence(start) && !startsHistory(lines, start)) return false;
    const text = lines.slice(start, quote).map(({ bare }) => bare);
    return headers.some((header) => onlyDescribes(text.join(" "), header));
  });
}
