import type { DraftDetails } from "../../compose/draft/details.ts";
import { readDraftBytes } from "../../compose/draft/draft-text.ts";
import { referForRecord } from "../../store/reference.ts";
import type { CommandContext } from "../core/context.ts";
import { selectMessages } from "../core/selection.ts";

/** What the program that started us, such as nmh's repl or MH-E, says of the draft in mh-profile(5)'s variables. */
export function inheritedDetails(context: CommandContext): DraftDetails {
  const { mhaltmsg, mhdist, mhatfile, mhfolder, mhannotate, mhinplace, mhmessages } = context.store.env;
  const details: DraftDetails = { originalPath: mhaltmsg, atFile: mhatfile === "1" };
  if (mhdist === "1" && mhaltmsg) details.redistributed = readDraftBytes(mhaltmsg);
  if (mhannotate && mhfolder && mhmessages) {
    const { folder, numbers } = selectMessages(
      context,
      context.store.folder(mhfolder),
      mhmessages.split(" "),
      "cur",
    );
    details.origin = {
      originals: numbers.toArray().map((number) => referForRecord(folder, number)),
      annotation: { field: mhannotate, inPlace: mhinplace !== "0" },
    };
  }
  return details;
}
