// Ranking the people who are named in the user's mail.
import { parseAddresses } from "../../header/address-parser.ts";
import type { Mentions, Person } from "../../search/index/source.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";

/** A message of a month ago counts half as much as one of today, and one of a year ago a thirteenth. */
const HALF_WEIGHT_SECONDS = 30 * 86_400;

/** How much the user has written to someone, and how much mail names them at all. */
interface Standing extends Person {
  written: number;
  seen: number;
}

function byStanding(a: Standing, b: Standing): number {
  return b.written - a.written || b.seen - a.seen || (a.address < b.address ? -1 : 1);
}

/** Adds up those that have the same key. The first gives the name. */
function totals(standings: readonly Standing[], keyOf: (person: Person) => string): Standing[] {
  const byKey = new Map<string, Standing>();
  for (const standing of standings) {
    const total = byKey.get(keyOf(standing)) ?? { ...standing, written: 0, seen: 0 };
    total.written += standing.written;
    total.seen += standing.seen;
    total.name ||= standing.name;
    byKey.set(keyOf(standing), total);
  }
  return [...byKey.values()].sort(byStanding);
}

/** Each address once, with its most used name, best first. */
export function ranked(store: MailStore, mentions: readonly Mentions[]): Standing[] {
  const user = new User(store);
  const authors = [...new Set(mentions.flatMap(({ by }) => by ?? []))];
  const mine = new Set(
    authors.filter((author) =>
      parseAddresses(author, { international: true }).some((one) => user.isMine(one)),
    ),
  );
  const now = Date.now() / 1000;
  const standings = mentions.map(({ name, address, by, seconds }) => {
    const seen = seconds.reduce((sum, then) => sum + 1 / (1 + Math.abs(now - then) / HALF_WEIGHT_SECONDS), 0);
    return { name, address, seen, written: by !== undefined && mine.has(by) ? seen : 0 };
  });
  const spellings = totals(standings, ({ name, address }) => `${address} ${name}`);
  return totals(spellings, ({ address }) => address.toLowerCase());
}
