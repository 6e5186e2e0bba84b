// Completing addresses from aliases, the address book and the index.

import { explainUnlessCancelled } from "../../base/errors.ts";
import { bareAddress, properAddress } from "../../header/address.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { asPhrase } from "../../header/phrase.ts";
import { runningUpdate, updateInBackground } from "../../search/find/background.ts";
import { refreshIndex, withSource } from "../../search/find/sources.ts";
import type { IndexFile } from "../../search/index/index-file.ts";
import type { Person } from "../../search/index/source.ts";
import { hasWordsStarting, wordsOf } from "../../search/index/words.ts";
import type { Completions, MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { safeLine } from "../../text/safe.ts";
import { queryAddressBook } from "./address-command.ts";
import { Aliases } from "./aliases.ts";
import { rankPeople } from "./ranking.ts";

/** How much indexing a completion may do before it answers. The rest is done in the background. */
const COMPLETION_BUDGET = { files: 5000, bytes: 2_000_000 };
const MAX_COMPLETIONS = 100;

interface Suggestion {
  address: string;
  /** As it goes in a header. */
  mailbox: string;
}

/** The name is quoted, since it comes from mail and may hold commas or brackets. */
function suggestionOf({ name, address }: Person): Suggestion {
  const phrase = asPhrase(safeLine(name));
  return { address, mailbox: phrase ? `${phrase} <${safeLine(address)}>` : safeLine(address) };
}

/** The members of each alias whose name matches, and then other members that match themselves. */
function fromAliases(store: MailStore, prefixes: readonly string[]): Suggestion[] {
  const aliases = Aliases.load(store, []);
  const [byAlias, byMember]: [Suggestion[], Suggestion[]] = [[], []];
  for (const alias of aliases.all) {
    const isNamed = hasWordsStarting(alias.name, prefixes);
    for (const member of aliases.members(alias)) {
      const mailbox = safeLine(properAddress(member));
      const matches = mailbox !== "" && (isNamed || hasWordsStarting(decodeEncodedWords(mailbox), prefixes));
      if (matches) (isNamed ? byAlias : byMember).push({ address: bareAddress(member), mailbox });
    }
  }
  return [...byAlias, ...byMember];
}

/** The names of the aliases that stand for several people, which no one mailbox could replace. */
function groupAliases(store: MailStore, prefixes: readonly string[]): string[] {
  const aliases = Aliases.load(store, []);
  const named = aliases.all.filter(({ name }) => !name.endsWith("*") && hasWordsStarting(name, prefixes));
  return named.filter((alias) => aliases.members(alias).length > 1).map(({ name }) => safeLine(name));
}

/** A broken alias file or address book does not hide the other addresses. */
async function orEmptyOnError<Item>(
  context: Pick<MailContext, "warn">,
  list: () => Item[] | Promise<Item[]>,
): Promise<Item[]> {
  try {
    return await list();
  } catch (error) {
    const explanation = explainUnlessCancelled(error);
    context.warn(explanation);
    return [];
  }
}

/** Aliases, then people the user has written to, then the address book, then everyone else. */
export async function findAddresses(
  context: MailContext,
  text: string,
  prepare: (file: IndexFile) => Promise<unknown> = (file) => refreshIndex(context, file, { thorough: true }),
): Promise<string[]> {
  const { store, pacer } = context;
  const prefixes = wordsOf(text);
  const folders = AccountFolders.ignoringErrors(store);
  const [fromAliasFiles, fromAddressBook, mentions] = await Promise.all([
    orEmptyOnError(context, () => fromAliases(store, prefixes)),
    orEmptyOnError(context, () => queryAddressBook(context, text)),
    withSource(context, prepare, (source) =>
      source.mentions(prefixes, (name) => !folders.isJunk(name), pacer),
    ),
  ]);
  const known = rankPeople(store, mentions);
  const people = [...known.filter(({ sentScore: written }) => written > 0), ...fromAddressBook, ...known];
  const best = new Map<string, Suggestion>();
  for (const suggestion of [...fromAliasFiles, ...people.map(suggestionOf)]) {
    const earlier = best.get(suggestion.address.toLowerCase());
    // The first suggestion sets the order, and the first with a name sets the text.
    if (!earlier || earlier.mailbox === earlier.address)
      best.set(suggestion.address.toLowerCase(), suggestion);
  }
  return [...best.values()].map(({ mailbox }) => mailbox);
}

/** Where the last address of a list starts. A comma in quotes or brackets is no separator. */
function startOfLastAddress(list: string): number {
  const pieces = [...list.matchAll(/"(?:[^"\\]|\\.)*"?|\([^)]*\)?|<[^>]*>?|,\s*|^\s+/g)];
  const gap = pieces.findLast(([piece]) => /^[,\s]/.test(piece));
  return gap ? gap.index + gap[0].length : 0;
}

/** What Tab offers for the last address of a list. It never waits for the index to be built. */
export async function completeAddress(context: MailContext, textBeforeCursor: string): Promise<Completions> {
  const { store } = context;
  const start = startOfLastAddress(textBeforeCursor);
  const typed = textBeforeCursor.slice(start);
  // findAddresses warns of a broken alias file, so this need not.
  const groups = await orEmptyOnError({ warn: () => {} }, () => groupAliases(store, wordsOf(typed)));
  const mailboxes = await findAddresses(context, typed, async (file) => {
    if (runningUpdate(store) || (await refreshIndex(context, file, { budget: COMPLETION_BUDGET }))) return;
    void updateInBackground(store, false);
  });
  return { start, candidates: [...groups, ...mailboxes].slice(0, MAX_COMPLETIONS) };
}
