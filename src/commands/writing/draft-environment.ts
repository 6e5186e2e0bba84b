// The variables of mh-profile(5), by which MH programs tell each other about a draft.
import type { Environment } from "../../base/environment.ts";
import { readDraftBytes } from "../../draft/draft-text.ts";
import { recallOrigin } from "../../draft/kept-origin.ts";
import { originOf } from "../../draft/origin.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { CommandContext } from "../core/context.ts";
import { selectMessages } from "../core/selection.ts";
import type { DraftDetails } from "./draft.ts";

const digit = (flag: unknown): string => (flag ? "1" : "0");

export function draftEnvironment(
  path: string,
  { origin, originalPath, redistributed, atFile }: DraftDetails,
): Environment {
  const annotation = origin?.annotation;
  return {
    mhdraft: path,
    mhdist: digit(redistributed),
    mhatfile: digit(atFile),
    mhaltmsg: originalPath,
    editalt: originalPath,
    mhfolder: origin?.folder.path,
    mhannotate: annotation?.field,
    mhinplace: annotation && digit(annotation.inPlace),
    mhmessages: annotation && NumberSet.of(origin.marks.keys()).toString(),
  };
}

/** What the program that started us, such as nmh's repl or MH-E, says of the draft; else what we noted. */
export async function inheritedDetails(context: CommandContext, path: string): Promise<DraftDetails> {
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
    details.origin = originOf(folder, numbers, { field: mhannotate, inPlace: mhinplace !== "0" });
  }
  if (details.origin || details.redistributed) return details;
  return { ...details, ...(await recallOrigin(context, path)) };
}
