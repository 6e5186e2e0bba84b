import { deleteMessages } from "../../mail/filing/deleting.ts";
import { pinMessages } from "../../mail/filing/pinned-messages.ts";
import { defineCommand } from "../core/command.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";
import { REMOVAL_SWITCHES, removalMethod } from "./removal-switches.ts";

export const rmm = defineCommand({
  summary: "Delete messages.",
  usage: "[+folder] [msgs]",
  switches: REMOVAL_SWITCHES,
  acrossFolders: {},
  async run(context, args) {
    const folder = chooseFolder(context, args.folder);
    const selection = selectMessages(context, folder, args.words, "cur");
    const done = await deleteMessages(
      context,
      await pinMessages(context, selection),
      removalMethod(context, args),
    );
    // After the removal, which is what makes room on a full disk.
    recordUse(context, selection);
    context.view?.announce(`${done}.`);
  },
});
