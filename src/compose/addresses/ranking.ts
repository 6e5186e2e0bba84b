// Ranking the people who are named in the user's mail.
import { parseAddresses } from "../../header/address-parser.ts";
import { DAY_SECONDS } from "../../header/date.ts";
import type { Mentions, Person } from "../../search/index/source.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";

/** A message of a month ago counts half as much as one of today, and one of a year ago a thirteenth. */
const HALF_WEIGHT_SECONDS = 30 * DAY_SECONDS;

/** Scores for mail from the user to this person, and for all mail that names them. */
interface ScoredPerson extends Person {
  sentScore: number;
  mentionScore: number;
}

function byScore(a: ScoredPerson, b: ScoredPerson): number {
  return b.sentScore - a.sentScore || b.mentionScore - a.mentionScore || (a.address < b.address ? -1 : 1);
}

/** Adds up those that have the same key. The first gives the name. */
function sumScores(scored: readonly ScoredPerson[], keyOf: (person: Person) => string): ScoredPerson[] {
  const byKey = new Map<string, ScoredPerson>();
  for (const person of scored) {
    const total = byKey.get(keyOf(person)) ?? { ...person, sentScore: 0, mentionScore: 0 };
    total.sentScore += person.sentScore;
    total.mentionScore += person.mentionScore;
    total.name ||= person.name;
    byKey.set(keyOf(person), total);
  }
  return [...byKey.values()].sort(byScore);
}

/** Each address once, with its most used name, best first. */
export function rankPeople(store: MailStore, mentions: readonly Mentions[]): ScoredPerson[] {
  const user = new User(store);
  const authors = [...new Set(mentions.flatMap(({ by }) => by ?? []))];
  const mine = new Set(
    authors.filter((author) =>
      parseAddresses(author, { international: true }).some((one) => user.isMine(one)),
    ),
  );
  const now = Date.now() / 1000;
  const scored = mentions.map(({ name, address, by, seconds }) => {
    const score = seconds.reduce(
      (sum, then) => sum + 1 / (1 + Math.abs(now - then) / HALF_WEIGHT_SECONDS),
      0,
    );
    return { name, address, mentionScore: score, sentScore: by !== undefined && mine.has(by) ? score : 0 };
  });
  const spellings = sumScores(scored, ({ name, address }) => `${address} ${name}`);
  return sumScores(spellings, ({ address }) => address.toLowerCase());
}
