import { causeOf, errorCode, UserError } from "../../base/errors.ts";
import { parseDate } from "../../header/date-parser.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { renumberMessages } from "../../mail/filing/renumbering.ts";
import { type Folder, filesOf } from "../../store/folder.ts";
import { readHead } from "../../store/message.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";

const SECONDS_A_DAY = 24 * 60 * 60;

interface Order {
  dateField: string;
  textField: string | undefined;
  /** How far apart messages with one text may be, and still be put together. */
  limitDays: number;
}

interface SortKey {
  number: number;
  clock: number;
  text: string;
  isDated: boolean;
}

function orderOf(args: Arguments): Order {
  const limit = args.text("limit");
  if (limit !== undefined && !/^\d+$/.test(limit)) throw new UserError(`impossible limit ${limit}`);
  return {
    dateField: args.text("datefield") ?? "date",
    textField: args.text("textfield"),
    limitDays: Number(limit ?? Number.POSITIVE_INFINITY),
  };
}

function comparableText(field: string, value: string): string {
  const text = decodeEncodedWords(value).toLowerCase();
  const topic = field === "subject" ? text.replace(/^(?:[^\p{L}\p{N}]*re:)+/u, "") : text;
  return topic.replace(/[^\p{L}\p{N}]+/gu, "");
}

/** Undefined for a message that cannot be read, which keeps its number. */
function keyOf({ warn }: CommandContext, folder: Folder, number: number, order: Order): SortKey | undefined {
  const message = folder.message(number);
  const textField = order.textField?.toLowerCase();
  try {
    const { header } = readHead(message);
    const date = parseDate(header.get(order.dateField.toLowerCase()) ?? "");
    if (!date)
      warn(`can't parse ${order.dateField} field in message ${number}, will use file modification time`);
    return {
      number,
      clock: date?.clock ?? Math.floor(message.stat().modifiedMs / 1000),
      text: textField === undefined ? "" : comparableText(textField, header.get(textField) ?? ""),
      isDated: date !== undefined,
    };
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    warn(`unable to read message ${number}: ${causeOf(error)}`);
    return undefined;
  }
}

function sorted(keys: SortKey[], { textField, limitDays }: Order): SortKey[] {
  if (textField !== undefined && limitDays === 0) {
    return keys.toSorted((a, b) => Number(a.text > b.text) - Number(a.text < b.text));
  }
  const byDate = keys.toSorted((a, b) => a.clock - b.clock);
  if (textField === undefined) return byDate;
  const groups: SortKey[][] = [];
  const latestGroups = new Map<string, SortKey[]>();
  for (const key of byDate) {
    let group = latestGroups.get(key.text);
    if (!group || key.clock - (group.at(-1)?.clock ?? 0) > limitDays * SECONDS_A_DAY) {
      group = [];
      groups.push(group);
      latestGroups.set(key.text, group);
    }
    group.push(key);
  }
  return groups.flat();
}

/** What -verbose prints: the order, and then each cycle of messages that take one another's numbers. */
function narrate({ out }: CommandContext, order: Order, newNumbers: ReadonlyMap<number, number>): void {
  const { dateField, textField, limitDays } = order;
  if (textField === undefined) out.write(`sorting by datefield ${dateField}\n`);
  else out.write(`sorting by ${textField}${limitDays === 0 ? "" : `-major ${dateField}-minor`}\n`);
  const incoming = new Map(
    [...newNumbers].filter(([from, to]) => from !== to).map(([from, to]) => [to, from]),
  );
  for (const [end, start] of incoming) {
    out.write(`renaming message chain from ${start} to ${end}\n`);
    for (let to = start; to !== end; ) {
      const from = incoming.get(to) ?? end;
      out.write(`message ${from} becomes message ${to}\n`);
      incoming.delete(to);
      to = from;
    }
  }
}

export const sortm = defineCommand({
  summary: "Renumber messages into the order of their dates, or of a field.",
  usage: "[+folder] [msgs]",
  switches: {
    datefield: { argument: "field", help: "the field that holds the date" },
    textfield: { argument: "field", negatable: true, help: "put messages together that agree in this field" },
    limit: {
      argument: "days",
      negatable: true,
      help: "only those this close in date; 0 sorts by the field alone",
    },
    verbose: { negatable: true, help: "tell what is moved" },
    all: { negatable: true, help: "sort the whole folder if no messages are given (the default)" },
    check: { negatable: true, help: "sort nothing if a message has no usable date" },
  },
  async run(context, args) {
    const { pacer } = context;
    const order = orderOf(args);
    if (args.flag("all") === false && args.words.length === 0) {
      throw new UserError("must specify messages to sort with -noall");
    }
    const folder = filesOf(chooseFolder(context, args.folder));
    folder.refresh();
    const selection = selectMessages(context, folder, args.words, "all");
    const total = selection.numbers.size;
    const keys: SortKey[] = [];
    for (const number of selection.numbers) {
      const key = keyOf(context, folder, number, order);
      if (key) keys.push(key);
      if (pacer.due) await pacer.pause({ label: "Sorting", done: keys.length, total });
    }
    if (args.flag("check") && keys.filter(({ isDated }) => isDated).length < total) {
      throw new UserError("errors found, no messages sorted");
    }

    const newNumbers = new Map(
      sorted(keys, order).map(({ number }, index) => [number, keys[index]?.number ?? number]),
    );
    await renumberMessages(context, folder, newNumbers);
    recordUse(context, selection);
    if (args.flag("verbose")) narrate(context, order, newNumbers);
    context.view?.announce(`Sorted +${folder.name}.`);
  },
});
