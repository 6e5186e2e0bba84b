import { Draft } from "../../compose/draft/draft.ts";
import { SEND_SWITCHES } from "../../compose/send/switches.ts";
import { safeLine } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";
import { existingDrafts } from "./choose-draft.ts";
import { inheritedDetails } from "./inherited.ts";

export const send = defineCommand({
  summary: "Send a draft.",
  usage: "[file ...]",
  completes: "file",
  switches: SEND_SWITCHES,
  async run(context, args) {
    const isNamed = args.words.length > 0 || args.last("draft", "draftfolder", "draftmessage");
    for (const path of existingDrafts(context, args, args.words)) {
      if (!isNamed && context.interactive && !(await context.confirm(`Use "${path}"?`))) return 1;
      const draft = await Draft.resume(context, path, inheritedDetails(context));
      const { text, isVerbose } = await draft.post(context, args);
      if (context.view) context.view.announce(text);
      else if (isVerbose) context.out.write(`${safeLine(text)}\n`);
    }
    return 0;
  },
});
