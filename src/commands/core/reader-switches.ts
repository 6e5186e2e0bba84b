import { UserError } from "../../base/errors.ts";
import { ORDER_KEYS, type Order } from "../../mail/lists/order.ts";
import type { Arguments } from "./arguments.ts";
import type { Switch } from "./command.ts";
import { FORMAT_SWITCHES } from "./format-switches.ts";

export const LAYOUTS = ["auto", "full", "split", "beside"] as const;
export type Layout = (typeof LAYOUTS)[number];

/** The reader's switches that say how it looks, which the profile's `tmh:` line may hold. */
export const READER_SWITCHES = {
  ...FORMAT_SWITCHES,
  threads: { negatable: true, help: "list the messages in threads" },
  order: { argument: "key", completes: ORDER_KEYS, help: `sort the list by ${ORDER_KEYS.join(", ")}` },
  reverse: { negatable: true, help: "put the newest first" },
  editpane: { negatable: true, help: "run the editor inside the reader (the default)" },
  pictures: {
    negatable: true,
    help: "show pictures in messages (the default where the terminal has graphics)",
  },
  layout: {
    argument: "layout",
    completes: LAYOUTS,
    help: `where an open message goes: ${LAYOUTS.join(", ")}`,
  },
  theme: {
    argument: "name",
    shortest: 3,
    completes: ["dark", "light"],
    help: "dark, light, or a theme of your own",
  },
} satisfies Record<string, Switch>;

function choiceOf<Word extends string>(
  args: Arguments,
  name: string,
  words: readonly Word[],
  usual: Word,
): Word {
  const given = args.text(name) ?? usual;
  const word = words.find((candidate) => candidate === given.toLowerCase());
  if (!word) throw new UserError(`bad argument -${name} ${given}: expected one of ${words.join(", ")}`);
  return word;
}

export function layoutOf(args: Arguments): Layout {
  return choiceOf(args, "layout", LAYOUTS, "auto");
}

export function orderOf(args: Arguments): Order {
  const key = choiceOf(args, "order", ORDER_KEYS, "number");
  return { key, threaded: args.flag("threads") ?? false, reversed: args.flag("reverse") ?? false };
}
