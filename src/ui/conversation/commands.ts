import type { Command } from "../../commands/core/command.ts";
import { defineReaderCommand } from "../commands/command.ts";
import type { ReaderContext } from "../context.ts";
import type { ConversationAction } from "./filing.ts";

export const readConversation = defineReaderCommand({
  summary: "Show the whole conversation of the current message as one page, with repeated text folded.",
  async run(context) {
    await (await import("./open-page.ts")).openConversationPage(context);
  },
});

/** Makes `command` take the whole conversation on its page, unless messages are named or selected. */
export function onWholeConversation<Wrapped extends Command>(
  command: Wrapped,
  action: ConversationAction,
): Wrapped {
  return {
    ...command,
    async run(commandContext, args) {
      const context = commandContext as ReaderContext;
      const page = context.view && context.reader.page;
      const namesMessages = args.words.length > 0 || args.folder !== undefined;
      if (!page || namesMessages || page.open.list.selection.size > 0)
        return (await command.run(context, args)) ?? 0;
      const { fileConversation } = await import("./filing.ts");
      await fileConversation(context, page, action, async () => command.run(context, args));
      return 0;
    },
  };
}
