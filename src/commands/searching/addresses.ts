import { findAddresses } from "../../compose/addresses/completion.ts";
import { defineCommand } from "../core/command.ts";
import { withProgress } from "./showing-progress.ts";

export const addresses = defineCommand({
  summary: "List the mailboxes whose name or address has a word that starts with some text.",
  usage: "[text]",
  completes: [],
  plainWords: true,
  switches: {},
  async run(context, args) {
    const mailboxes = await withProgress(context, (shown) => findAddresses(shown, args.words.join(" ")));
    for (const mailbox of mailboxes) context.out.write(`${mailbox}\n`);
    return mailboxes.length > 0 ? 0 : 1;
  },
});
