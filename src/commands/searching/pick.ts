import { UserError } from "../../base/errors.ts";
import { changeSequences } from "../../mail/filing/sequence-changes.ts";
import { describeMessages } from "../../mail/filing/undo.ts";
import type { GivenSwitch } from "../../profile/switches.ts";
import { type Expression, outline } from "../../search/pick/expression.ts";
import { searchPass } from "../../search/pick/matching.ts";
import type { Folder } from "../../store/folder.ts";
import { runPass } from "../../store/folder-pass.ts";
import { assertSequenceName } from "../../store/message-spec.ts";
import { NumberSet } from "../../store/number-set.ts";
import { counted } from "../../text/plural.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { COMPONENT_HELP, CRITERIA_SWITCHES, criteriaOf } from "../core/criteria.ts";
import { LiveLimit } from "../core/live-limit.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";
import { quoteWord } from "../prompt/syntax.ts";

/** Printed on failure. With nothing in its place, rmm `pick ...` would remove the current message. */
const NO_MESSAGE = "0\n";

/** The sequences named since the last `-nosequence`. */
function sequenceNames({ given }: Arguments): string[] {
  const switches = given.filter(({ name }) => name === "sequence");
  const current = switches.slice(switches.findLastIndex(({ negated }) => negated) + 1);
  return current.map(({ value = "" }) => value);
}

function listsNumbers(args: Arguments): boolean {
  return args.flag("list") ?? sequenceNames(args).length === 0;
}

function asTyped({ name, negated, value }: GivenSwitch): string {
  const word = name.startsWith("--") ? name : `-${negated ? "no" : ""}${name}`;
  return value === undefined ? word : `${word} ${quoteWord(value)}`;
}

/** In the reader, unless `-sequence` or `-list` was typed. Many profiles have both, so theirs don't count. */
function liveLimit(context: CommandContext, args: Arguments, folder: Folder): LiveLimit | undefined {
  if (!context.view) return undefined;
  const typed = args.given.slice(args.defaults);
  if (typed.some(({ name, negated }) => (name === "sequence" || name === "list") && !negated))
    return undefined;
  const description = [...args.words, ...typed.map(asTyped)].join(" ") || "all";
  return new LiveLimit(context.view, description, folder === context.openFolder ? undefined : folder);
}

async function fillSequences(
  context: CommandContext,
  folder: Folder,
  args: Arguments,
  matches: NumberSet,
): Promise<void> {
  const names = sequenceNames(args);
  if (names.length === 0) return;
  const isPrivate = args.last("public")?.negated;
  await changeSequences(context, folder, (sequences) => {
    for (const name of names) {
      if (name === "cur") sequences.current = matches.last;
      else if (args.flag("zero") === false) sequences.add(name, matches, isPrivate);
      else sequences.set(name, matches, isPrivate);
    }
    return { verb: "Picked", messages: describeMessages(matches), detail: `into ${names.join(", ")}` };
  });
}

async function matchesAmong(
  { store, pacer, warn }: CommandContext,
  folder: Folder,
  numbers: readonly number[],
  expression: Expression | undefined,
  onFound: (batch: readonly number[]) => void,
): Promise<NumberSet> {
  const batches: number[][] = [];
  for await (const { found, problems } of runPass(searchPass, {
    store,
    pacer,
    folder,
    numbers,
    settings: expression,
  })) {
    for (const problem of problems) warn(problem);
    batches.push(found);
    onFound(found);
  }
  return NumberSet.of(batches.flat());
}

async function search(context: CommandContext, args: Arguments): Promise<void> {
  const { out, warn } = context;
  for (const name of sequenceNames(args)) assertSequenceName(name);
  const folder = chooseFolder(context, args.folder);
  if (folder.backups)
    throw new UserError('this is deleted mail; "limit" searches it, with the same switches');
  const selection = selectMessages(context, folder, args.words, "all");
  const criteria = criteriaOf(args.given);
  if (criteria && args.flag("debug")) warn(outline(criteria).join("\n"));
  if (args.flag("public") && folder.readOnly) {
    throw new UserError(`folder ${folder.name} is read-only, so -public not allowed`);
  }

  const numbers = selection.numbers.toArray();
  if (args.flag("reverse")) numbers.reverse();
  const limit = liveLimit(context, args, folder);
  const prints = !limit && listsNumbers(args);
  const matches = await matchesAmong(context, folder, numbers, criteria, (batch) => {
    limit?.add(batch);
    if (prints && batch.length > 0) out.write(`${batch.join("\n")}\n`);
  });
  limit?.flush();
  if (matches.size === 0) throw new UserError("no messages match specification");

  recordUse(context, selection);
  await fillSequences(context, folder, args, matches);
  if (prints) return;
  const hits = counted(matches.size, "hit");
  if (context.view) context.view.announce(`${hits}.`);
  else out.write(`${hits}\n`);
}

export const pick = defineCommand({
  summary: "Find the messages that match patterns and dates.",
  usage: "[+folder] [msgs]",
  switches: {
    ...CRITERIA_SWITCHES,
    sequence: {
      argument: "name",
      negatable: true,
      completes: "sequence",
      help: "put the matches in a sequence",
    },
    zero: { negatable: true, help: "empty the sequence first (the default)" },
    public: { negatable: true, help: "keep the sequence in the folder, not in your context" },
    list: { negatable: true, help: "print the numbers (the default without -sequence)" },
    reverse: { help: "search from the last message to the first" },
    debug: { help: "show how the criteria were understood" },
  },
  componentSwitches: COMPONENT_HELP,
  outputOnBadArguments: NO_MESSAGE,

  async run(context, args) {
    try {
      await search(context, args);
    } catch (error) {
      if (listsNumbers(args) && !context.out.isTerminal && !context.view) context.out.write(NO_MESSAGE);
      throw error;
    }
  },
});
