import { UserError } from "../../base/errors.ts";
import { summaryText } from "../../mail/filing/undo.ts";
import type { MessageLocation } from "../../store/reference.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { announce } from "../core/context.ts";

/** Puts the reader's cursor on a message that undo has changed. */
function returnTo({ view, openFolder }: CommandContext, { folder, number }: MessageLocation): void {
  const target = openFolder?.path === folder.path ? openFolder : folder;
  // The step may have changed the folder through another object than the reader's.
  if (folder !== openFolder) target.refresh();
  view?.goTo(target, number);
}

export const undo = defineCommand({
  summary: "Take back the last delete, refile, mark or delayed send, in the reader or msh.",
  usage: "",
  completes: [],
  switches: {},
  async run(context, args) {
    if (args.words.length + args.folders.length > 0) throw new UserError("expected no arguments");
    if (!context.undoSteps) throw new UserError("only the reader and msh remember what to undo");
    // A step that fails is dropped too, or it would block undoing the earlier ones.
    const step = context.undoSteps.pop();
    if (!step) throw new UserError("nothing to undo");
    const location = await step.revert(context);
    if (location) returnTo(context, location);
    announce(context, `Undone: ${summaryText(step.summary)}.`);
  },
});
