// Whom the user may mean by the start of a name or an address.
import { Cancelled, explain } from "../../base/errors.ts";
import { Aliases } from "../../draft/aliases.ts";
import { bareAddress, properAddress } from "../../header/address.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import type { IndexFile } from "../../search/index/index-file.ts";
import type { Mentions, Person } from "../../search/index/source.ts";
import { hasWordsStarting, wordsOf } from "../../search/index/words.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import type { Completions, MailContext } from "../context.ts";
import { askAddressBook } from "./address-command.ts";
import { runningUpdate, updateInBackground } from "./background.ts";
import { catchUp, withSource } from "./sources.ts";

/** A message of a month ago counts half as much as one of today, and one of a year ago a thirteenth. */
const HALF_WEIGHT_SECONDS = 30 * 86_400;
/** Some hundreds of messages: what Tab may read before it answers. More is left to the background. */
const BYTES_READ_FOR_TAB = 2_000_000;
/** More than anyone steps through. */
const MAX_COMPLETIONS = 100;

interface Suggestion {
  address: string;
  /** As it goes in a header. */
  mailbox: string;
}

/** A name from mail stays a name, whatever commas or brackets it holds. */
function suggestionOf({ name, address }: Person): Suggestion {
  const text = safeLine(name);
  const phrase = /[()<>@,;:\\".[\]]/.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
  return { address, mailbox: phrase ? `${phrase} <${safeLine(address)}>` : safeLine(address) };
}

/** The members of each alias whose name fits, and then other members that fit themselves. */
function fromAliases(store: MailStore, starts: readonly string[]): Suggestion[] {
  const aliases = Aliases.load(store, []);
  const [byAlias, byMember]: [Suggestion[], Suggestion[]] = [[], []];
  for (const alias of aliases.all) {
    const isNamed = hasWordsStarting(alias.name, starts);
    for (const member of aliases.members(alias)) {
      const mailbox = safeLine(properAddress(member));
      const fits = mailbox !== "" && (isNamed || hasWordsStarting(decodeEncodedWords(mailbox), starts));
      if (fits) (isNamed ? byAlias : byMember).push({ address: bareAddress(member), mailbox });
    }
  }
  return [...byAlias, ...byMember];
}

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
function ranked(store: MailStore, mentions: readonly Mentions[]): Standing[] {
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

/** A broken alias file or address book does not hide the other addresses. */
async function unlessBroken<Item>(
  context: MailContext,
  list: () => Item[] | Promise<Item[]>,
): Promise<Item[]> {
  try {
    return await list();
  } catch (error) {
    const explanation = explain(error);
    if (explanation === undefined || error instanceof Cancelled) throw error;
    context.warn(explanation);
    return [];
  }
}

/** Aliases, then people the user has written to, then the address book, then everyone else. */
export async function findAddresses(
  context: MailContext,
  text: string,
  prepare: (file: IndexFile) => Promise<unknown> = (file) => catchUp(context, file, { thorough: true }),
): Promise<string[]> {
  const { store, pacer } = context;
  const starts = wordsOf(text);
  const [aliased, booked, mentions] = await Promise.all([
    unlessBroken(context, () => fromAliases(store, starts)),
    unlessBroken(context, () => askAddressBook(context, text)),
    withSource(context, prepare, (source) => source.mentions(starts, pacer)),
  ]);
  const known = ranked(store, mentions);
  const people = [...known.filter(({ written }) => written > 0), ...booked, ...known];
  const best = new Map<string, Suggestion>();
  for (const suggestion of [...aliased, ...people.map(suggestionOf)]) {
    const earlier = best.get(suggestion.address.toLowerCase());
    // The first gives the place, and the first with a name the spelling.
    if (!earlier || earlier.mailbox === earlier.address)
      best.set(suggestion.address.toLowerCase(), suggestion);
  }
  return [...best.values()].map(({ mailbox }) => mailbox);
}

/** Where the last address of a list starts. A comma in quotes or brackets parts nothing. */
function startOfLastAddress(list: string): number {
  const pieces = [...list.matchAll(/"(?:[^"\\]|\\.)*"?|\([^)]*\)?|<[^>]*>?|,\s*|^\s+/g)];
  const gap = pieces.findLast(([piece]) => /^[,\s]/.test(piece));
  return gap ? gap.index + gap[0].length : 0;
}

/** What Tab offers for the last address of a list. It never waits for the index to be built. */
export async function completeAddress(context: MailContext, textBeforeCursor: string): Promise<Completions> {
  const { store } = context;
  const start = startOfLastAddress(textBeforeCursor);
  const candidates = await findAddresses(context, textBeforeCursor.slice(start), async (file) => {
    if (runningUpdate(store) || (await catchUp(context, file, { budget: BYTES_READ_FOR_TAB }))) return;
    void updateInBackground(store, false);
  });
  return { start, candidates: candidates.slice(0, MAX_COMPLETIONS) };
}
