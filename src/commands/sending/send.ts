import { safeLine } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";
import { inheritedDetails } from "../writing/draft-environment.ts";
import { existingDrafts } from "../writing/draft-place.ts";
import { SEND_COMMAND } from "../writing/switches.ts";
import { sendDraft } from "./send-draft.ts";

export const send = defineCommand({
  ...SEND_COMMAND,
  completes: "file",
  async run(context, args) {
    const isNamed = args.words.length > 0 || args.last("draft", "draftfolder", "draftmessage");
    for (const path of existingDrafts(context, args, args.words)) {
      if (!isNamed && context.interactive && !(await context.confirm(`Use "${path}"?`))) return 1;
      const { text, isWanted } = await sendDraft(context, path, await inheritedDetails(context, path), args);
      if (context.view) context.view.announce(text);
      else if (isWanted) context.out.write(`${safeLine(text)}\n`);
    }
    return 0;
  },
});
