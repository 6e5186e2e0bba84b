import { defineReaderCommand } from "../commands/command.ts";

const searchAll = defineReaderCommand({
  summary: "Search every folder, and list what is found. With no words, the list follows as you type.",
  usage: "[words]",
  completes: [],
  plainWords: true,
  switches: { saved: { argument: "name", help: "use the profile's Search-NAME" } },
  async run(context, args) {
    const search = await import("./search.ts");
    const { queryOfArguments } = await import("../../search/index/query.ts");
    const saved = args.text("saved");
    if (saved !== undefined) await search.openSavedSearch(context, saved);
    else if (args.words.length > 0) await search.searchAll(context, queryOfArguments(args.words));
    else await search.searchAsTyped(context);
  },
});

const conversation = defineReaderCommand({
  summary: "List the whole conversation of the current message, from every folder.",
  async run(context) {
    await (await import("./search.ts")).showConversation(context);
  },
});

export const findCommands = { "search-all": searchAll, conversation };
