import { track } from "../../store/tracking.ts";
import { defineCommand } from "../core/command.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";
import { preparePuttingBack } from "./putting-back.ts";
import { REMOVAL_SWITCHES, removerFor } from "./removers.ts";
import { describeMessages } from "./undoable.ts";

export const rmm = defineCommand({
  summary: "Delete messages.",
  usage: "[+folder] [msgs]",
  switches: REMOVAL_SWITCHES,
  async run(context, args) {
    const folder = chooseFolder(context, args.folder);
    const selection = selectMessages(context, folder, args.words, "cur");
    const remover = removerFor(context, folder, await track(folder, selection.numbers, context.pacer), args);
    const putBack = preparePuttingBack(selection, remover);
    const describe = (): string => `Deleted ${describeMessages(remover.removed())}`;
    try {
      await remover.remove();
    } finally {
      if (remover.removed().size > 0) {
        context.undoSteps?.push({
          description: describe(),
          revert: async (later) => void (await putBack(later)),
        });
      }
    }
    // After the removal, which is what makes room on a full disk.
    recordUse(context, selection);
    context.view?.announce(`${describe()}.`);
  },
});
