import { defineCommand } from "../core/command.ts";
import { Draft } from "./draft.ts";
import { askWhatNow } from "./draft-dialogue.ts";
import { inheritedDetails } from "./draft-environment.ts";
import { existingDraft } from "./draft-place.ts";
import { DRAFT_FOLDER_SWITCHES, EDITOR_SWITCHES } from "./switches.ts";

export const whatnow = defineCommand({
  summary: "Edit a draft, and ask what to do with it.",
  usage: "[file]",
  completes: "file",
  switches: {
    ...DRAFT_FOLDER_SWITCHES,
    ...EDITOR_SWITCHES,
    prompt: { argument: "string", shortest: 4, help: "ask with this prompt" },
  },
  async run(context, args) {
    const { mhdraft, mheditor } = context.store.env;
    const inherited = args.words.length === 0 ? mhdraft : undefined;
    const editorSwitch = args.last("editor", "noedit");
    const editor = editorSwitch?.value ?? mheditor;
    const path = inherited || existingDraft(context, args, args.words);
    const draft = new Draft(path, { ...(await inheritedDetails(context, path)), editor });

    // A program that hands over a draft and names no editor was given -noedit.
    const edits = editorSwitch ? editorSwitch.name === "editor" : !inherited || editor;
    if (edits) await draft.edit(context);
    if (!context.view) return askWhatNow(context, draft, args.text("prompt"));
    await context.view.reviewDraft(draft);
    return 0;
  },
});
