import { Draft } from "../../compose/draft/draft.ts";
import { isTimeOfDay } from "../../compose/queue/send-time.ts";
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
    const names = args.words.filter((word) => !(args.last("at") && isTimeOfDay(word)));
    const isNamed = names.length > 0 || args.last("draft", "draftfolder", "draftmessage");
    for (const path of existingDrafts(context, args, names)) {
      if (!isNamed && context.interactive && !(await context.confirm(`Use "${path}"?`))) return 1;
      const draft = await Draft.resume(context, path, inheritedDetails(context));
      if (context.view) {
        await context.view.sendDraft(draft, args);
      } else {
        const { text, isVerbose } = await draft.post(context, args);
        if (isVerbose) context.out.write(`${safeLine(text)}\n`);
      }
    }
    return 0;
  },
});
