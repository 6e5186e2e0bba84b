import { defineReaderCommand } from "../commands/command.ts";

export const composeReaderCommands = {
  resume: defineReaderCommand({
    summary: "Go on with a kept draft, and offer a choice if there are several.",
    run: async (context) => (await import("./resume.ts")).resumeDraft(context),
  }),
};
