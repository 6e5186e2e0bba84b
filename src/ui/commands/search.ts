import { UserError } from "../../base/errors.ts";
import type { Arguments } from "../../commands/core/arguments.ts";
import { runPass } from "../../store/folder-pass.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { ReaderContext } from "../context.ts";
import { LinePrompt } from "../state/prompts.ts";
import { defineReaderCommand } from "./command.ts";

/** The command's words, or else what the user types. Tab completes pick's switches. */
async function queryFor(
  context: ReaderContext,
  args: Pick<Arguments, "words">,
  label: string,
): Promise<string | undefined> {
  if (args.words.length > 0) return args.words.join(" ");
  const { CRITERIA_SWITCHES } = await import("../../commands/core/criteria.ts");
  const complete = async (before: string) => {
    const [word = ""] = /\S*$/.exec(before) ?? [];
    const candidates = Object.keys(CRITERIA_SWITCHES).map((name) => `-${name}`);
    return {
      start: before.length - word.length,
      candidates: candidates.filter((name) => name.startsWith(word)),
    };
  };
  return context.prompt(new LinePrompt(label, { history: context.reader.history("search"), complete }));
}

/** Format components that a word search skips: they are searched anyway, or are not shown as text. */
const SKIPPED_COMPONENTS = ["from", "to", "cc", "subject", "date", "replied", "body", "folder"];

/** The members of the sequence that `query` names, if any. A quoted query is never a sequence name. */
function sequenceNamed({ reader, store }: ReaderContext, query: string): NumberSet | undefined {
  const { source } = reader.open;
  const isKnown =
    [...store.unseenSequences, "flagged"].includes(query) ||
    source.folders.some((folder) => source.sequencesOf(folder).byName.has(query));
  return isKnown && query !== "cur" ? source.membersOf([query]) : undefined;
}

async function* matchesAmong(
  context: ReaderContext,
  entries: number[],
  query: string,
): AsyncGenerator<number[]> {
  const { store, pacer, reader } = context;
  const members = sequenceNamed(context, query.trim());
  if (members) return yield entries.filter((entry) => members.has(entry));

  const { parseQuery } = await import("../../commands/core/criteria.ts");
  const { searchPass } = await import("../../search/pick/matching.ts");
  const { components, functions } = reader.settings.lister.format;
  const shown = {
    fields: [...components.keys()].filter((name) => !SKIPPED_COMPONENTS.includes(name)),
    preview: functions.has("preview") || components.has("body"),
  };
  const parsed = parseQuery(query);
  const settings = parsed?.kind === "words" ? { ...parsed, ...shown } : parsed;
  const request = { store, pacer, folder: reader.open.source.asFolder, numbers: entries, settings };
  for await (const { found } of runPass(searchPass, request)) yield found;
}

async function jumpToMatch(context: ReaderContext, query: string, direction: 1 | -1): Promise<boolean> {
  const { list } = context.reader.open;
  for await (const [number] of matchesAmong(context, [...list.fromCursor(direction)], query)) {
    if (number === undefined) continue;
    list.reveal(number);
    return true;
  }
  return false;
}

export const search = defineReaderCommand({
  summary: "Go to the next match in the list, or in the text that is open.",
  usage: "[words]",
  switches: { again: { help: "repeat the last search" }, back: { help: "search backwards" } },
  onAnyScreen: true,
  async run(context, args) {
    const { reader, pacer } = context;
    const { message, page } = reader;
    const screen = context.screens.top;
    if (screen && !screen.pager) return;
    const typed = args.flag("again") ? "" : await queryFor(context, args, "Search: ");
    if (typed === undefined) return;
    const query = typed.trim() === "" ? reader.history("search").at(-1) : typed;
    if (query === undefined) throw new UserError("there is no earlier search");
    if (args.words.length > 0) reader.history("search").push(query);

    const direction = args.flag("back") ? -1 : 1;
    const pager = (screen ?? message ?? page)?.pager;
    if (!screen) message?.foldQuotes(false);
    const isFound = await (pager
      ? pager.find(query, direction, pacer)
      : jumpToMatch(context, query, direction));
    if (!isFound) reader.say(`Nothing matches ${query}.`);
    else if (!screen) page?.chooseMatch();
  },
});

export const limit = defineReaderCommand({
  summary:
    "List only the messages that match words, the name of a sequence, or pick's switches. An earlier limit is narrowed.",
  usage: "[words]",
  async run(context, args) {
    const { reader, view } = context;
    const { list } = reader.open;
    const query = (await queryFor(context, args, "Limit to: "))?.trim();
    if (query === undefined) return;
    if (query === "") return view.limit(undefined, "");

    const { LiveLimit } = await import("../../commands/core/live-limit.ts");
    const show = (entries: NumberSet, description: string): void => {
      if (description !== list.limit?.description) reader.message = undefined;
      list.update({ limit: { entries, description } });
    };
    const description = list.limit ? `${list.limit.description}, ${query}` : query;
    const results = new LiveLimit({ limit: show }, description);
    let found = 0;
    try {
      // Search the newest mail first.
      for await (const numbers of matchesAmong(context, list.listed.toArray().reverse(), query)) {
        found += numbers.length;
        results.add(numbers);
      }
    } finally {
      results.flush();
    }
    if (found === 0) reader.say(`Nothing matches ${query}.`);
  },
});
