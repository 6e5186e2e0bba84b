import { Cancelled, UserError } from "../../base/errors.ts";
import { DAY_MS } from "../../header/date.ts";
import { findDeleted, purgeDeleted } from "../../mail/filing/deleted-mail.ts";
import { counted } from "../../text/plural.ts";
import { defineCommand } from "../core/command.ts";
import { announce, yesOrNo } from "../core/context.ts";

const DAYS_IN: Record<string, number> = { "": 1, d: 1, w: 7, y: 365 };

function daysIn(words: readonly string[]): number {
  const [, count, unit = ""] = /^(\d{1,5})([dwy]?)$/i.exec(words.join(" ")) ?? [];
  if (count === undefined)
    throw new UserError(
      `expected an age such as 30d, 8w or 1y${words.length > 0 ? `, but found ${words.join(" ")}` : ""}`,
    );
  return Number(count) * (DAYS_IN[unit.toLowerCase()] ?? 1);
}

export const purge = defineCommand({
  summary: "Remove for good the mail that was deleted longer ago than an age, such as 30d, 8w or 1y.",
  usage: "age",
  completes: [],
  switches: { interactive: { negatable: true, help: "ask first (the default)" } },
  async run(context, args) {
    const { store, pacer } = context;
    const days = daysIn(args.operands);
    const age = days === 0 ? "" : ` more than ${counted(days, "day")} ago`;
    const limitMs = Date.now() - days * DAY_MS;
    const old = (await findDeleted(store, pacer)).filter(({ deletedMs }) => deletedMs <= limitMs);
    if (old.length === 0) return announce(context, `No mail was deleted${age}.`);
    const amount = counted(old.length, "message");
    const question = yesOrNo(context, `Remove for good ${amount} deleted${age}?`);
    if ((args.flag("interactive") ?? true) && !(await context.confirm(question))) throw new Cancelled();
    await purgeDeleted(store, old, pacer);
    announce(context, `Purged ${amount}.`);
  },
});
