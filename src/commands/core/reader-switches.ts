import { UserError } from "../../base/errors.ts";
import { ORDER_KEYS, type Order } from "../../mail/lists/order.ts";
import type { Arguments } from "./arguments.ts";
import type { Switch } from "./command.ts";
import { FORMAT_SWITCHES } from "./format-switches.ts";

/** The reader's switches that say how it looks, which the profile's `tmh:` line may hold. */
export const READER_SWITCHES = {
  ...FORMAT_SWITCHES,
  threads: { negatable: true, help: "list the messages in threads" },
  order: { argument: "key", completes: ORDER_KEYS, help: `sort the list by ${ORDER_KEYS.join(", ")}` },
  reverse: { negatable: true, help: "put the newest first" },
  editpane: { negatable: true, help: "run the editor inside the reader (the default)" },
} satisfies Record<string, Switch>;

export function orderOf(args: Arguments): Order {
  const given = args.text("order") ?? "number";
  const key = ORDER_KEYS.find((candidate) => candidate === given.toLowerCase());
  if (!key) throw new UserError(`bad argument -order ${given}: expected one of ${ORDER_KEYS.join(", ")}`);
  return { key, threaded: args.flag("threads") ?? false, reversed: args.flag("reverse") ?? false };
}
