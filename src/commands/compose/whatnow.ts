import { Draft } from "../../compose/draft/draft.ts";
import { DRAFT_FOLDER_SWITCHES } from "../../compose/send/switches.ts";
import { defineCommand } from "../core/command.ts";
import { existingDraft } from "./choose-draft.ts";
import { review } from "./compose.ts";
import { inheritedDetails } from "./inherited.ts";
import { EDITOR_SWITCHES } from "./switches.ts";

export const whatnow = defineCommand({
  summary: "Ask what to do with a draft.",
  usage: "[file]",
  completes: "file",
  switches: {
    ...DRAFT_FOLDER_SWITCHES,
    ...EDITOR_SWITCHES,
    prompt: { argument: "string", shortest: 4, help: "ask with this prompt" },
  },
  async run(context, args) {
    const { mhdraft, mheditor } = context.store.env;
    const path = (args.words.length === 0 && mhdraft) || existingDraft(context, args, args.words);
    const draft = await Draft.resume(context, path, inheritedDetails(context));
    const editorSwitch = args.last("editor", "noedit");
    const editor = editorSwitch ? editorSwitch.value : mheditor;
    return review(context, draft, editor || undefined, args.text("prompt"));
  },
});
