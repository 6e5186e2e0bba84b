import { UserError } from "../../base/errors.ts";
import { completeAddress } from "../../compose/addresses/completion.ts";
import { Conversation } from "../../search/find/conversation.ts";
import { savedSearches } from "../../search/find/saved.ts";
import { unknownNamesIn } from "../../search/find/unknown-names.ts";
import { highlighter } from "../../search/index/highlight.ts";
import { LABELS, parseQuery, withTrailingWildcard } from "../../search/index/query.ts";
import type { Completions } from "../../store/context.ts";
import { assertInPlace } from "../../store/reference.ts";
import { safeLine } from "../../text/safe.ts";
import type { ReaderContext } from "../context.ts";
import { LinePrompt } from "../state/prompts.ts";
import { Indexer } from "./indexer.ts";
import { LiveResults, type Search } from "./live-results.ts";

async function valuesFor(context: ReaderContext, label: string, start: string): Promise<string[]> {
  const { reader } = context;
  const starting = (values: Iterable<string>): string[] =>
    [...values].filter((value) => value.startsWith(start));
  if (label === "in:") return starting(reader.unseenByFolder.keys());
  if (label === "is:")
    return starting(new Set(["unseen", "flagged", ...reader.folder.sequences().byName.keys()]));
  if (label === "has:") return starting(["attachment"]);
  if (label !== "from:" && label !== "to:") return [];
  const { candidates } = await completeAddress(context, start);
  return candidates
    .filter((mailbox) => mailbox.includes("@"))
    .map((mailbox) => /<([^<>]*)>$/.exec(mailbox)?.[1] ?? mailbox);
}

/** What Tab offers in a search: a label, and after it a folder, a sequence or an address. */
async function completeSearch(context: ReaderContext, textBeforeCursor: string): Promise<Completions> {
  const [word = "", label = "", value = ""] = /(?<!\S)([a-z]+:)?(\S*)$/.exec(textBeforeCursor) ?? [];
  const start = textBeforeCursor.length - word.length;
  if (!label) return { start, candidates: LABELS.filter((other) => other.startsWith(value)) };
  const values = await valuesFor(context, label, value.replace(/^[+"]/, ""));
  return { start, candidates: values.map((one) => label + (/\s/.test(one) ? `"${one}"` : one)) };
}

function searchFor(words: string, title: string = `Search: ${words}`): Search {
  const query = parseQuery(words);
  return {
    words,
    title: safeLine(title),
    highlight: highlighter(query),
    hits: (source, pacer, limit) => source.hits(query, pacer, limit),
  };
}

/**
 * A prefix query for a common word, such as `the*`, is much slower than the exact word, so that runs first.
 */
function searchForTyped(typed: string): Search {
  const justBecamePrefix =
    withTrailingWildcard(typed).endsWith("*") && !withTrailingWildcard(typed.slice(0, -1)).endsWith("*");
  const hasFaster = justBecamePrefix && !parseQuery(typed).flat().at(-1)?.negated;
  return { ...searchFor(withTrailingWildcard(typed)), faster: hasFaster ? searchFor(typed) : undefined };
}

async function commitSearch(context: ReaderContext, results: LiveResults, search: Search): Promise<void> {
  const describeNoHits = async (): Promise<string> => {
    const [cause] = await unknownNamesIn(context, parseQuery(search.words ?? ""));
    return cause ? `Nothing matches: ${cause}` : "Nothing matches.";
  };
  await results.commit({ ...search, describeNoHits });
}

export async function searchAll(context: ReaderContext, words: string): Promise<void> {
  const search = searchFor(words);
  Indexer.of(context.reader, context.host).update("thorough");
  await commitSearch(context, new LiveResults(context), search);
}

/** Asks for a search, and shows its hits after each key. */
export async function searchAsTyped(context: ReaderContext): Promise<void> {
  const { reader, host } = context;
  Indexer.of(reader, host).update("thorough");
  const results = new LiveResults(context);
  results.warmUp(searchFor("a"));
  const onChange = (text: string): void => {
    try {
      results.preview(text.trim() === "" ? undefined : searchForTyped(text));
    } catch (error) {
      // A half-typed query, such as an incomplete date, may not parse yet.
      if (!(error instanceof UserError)) throw error;
    }
  };
  const options = {
    history: reader.history("search-all"),
    complete: (text: string) => completeSearch(context, text),
    onChange,
  };
  try {
    const typed = await context.prompt(new LinePrompt("Search all mail: ", options));
    if (typed?.trim()) await commitSearch(context, results, searchFor(withTrailingWildcard(typed)));
    else results.close();
  } catch (error) {
    results.close();
    throw error;
  }
}

/** Like a folder, a saved search replaces any other results, and stays open when it is empty. */
export async function openSavedSearch(context: ReaderContext, name: string): Promise<void> {
  const { reader, host } = context;
  const saved = savedSearches(reader.store.profile).find(
    (one) => one.name.toLowerCase() === name.toLowerCase(),
  );
  if (!saved) throw new UserError(`the profile has no Search-${name}`);
  const search = { ...searchFor(saved.words, saved.name), savedSearch: saved.name };
  Indexer.of(reader, host).update("quick");
  reader.lists.closeResults();
  await new LiveResults(context).commit(search);
}

export async function showConversation(context: ReaderContext): Promise<void> {
  const { reader, host } = context;
  const { current } = reader.open;
  if (!current) throw new UserError("there is no message");
  assertInPlace(current);
  const conversation = new Conversation(reader.store.root, current);
  Indexer.of(reader, host).update("quick");
  await new LiveResults(context).commit({
    title: "Conversation",
    threaded: true,
    cursorOn: current,
    hits: (source, pacer) => conversation.hits(source, pacer),
    describeNoHits: async () => "No message in the folders is tied to this one.",
  });
}
