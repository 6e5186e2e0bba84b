import { assertNotDeletedMail, type Folder } from "../../store/folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { referToAll } from "../../store/reference.ts";
import { type Sequence, type Sequences, translate } from "../../store/sequences.ts";
import {
  assertStillOpen,
  type ChangeSummary,
  currentNumbers,
  type FilingContext,
  locationIn,
  summaryText,
  uncancellable,
} from "./undo.ts";

interface SequenceEdit {
  name: string;
  added: NumberSet;
  removed: NumberSet;
  /** Set if the sequence went from public to private, or back. */
  wasPrivate: boolean | undefined;
}

function editsBetween(before: ReadonlyMap<string, Sequence>, after: Sequences): SequenceEdit[] {
  return [...after.byName].map(([name, { members, isPrivate }]) => {
    const former = before.get(name) ?? { members: NumberSet.empty, isPrivate };
    return {
      name,
      added: members.minus(former.members),
      removed: former.members.minus(members),
      wasPrivate: former.isPrivate === isPrivate ? undefined : former.isPrivate,
    };
  });
}

/**
 * Changes a folder's sequences as one step that `undo` takes back, leaving whatever else has changed by
 * then. `change` returns what it did, and this returns that as text, such as "Added 407 to flagged".
 */
export async function changeSequences(
  context: FilingContext,
  folder: Folder,
  change: (sequences: Sequences) => ChangeSummary,
): Promise<string> {
  assertNotDeletedMail(folder);
  let summary: ChangeSummary = { verb: "", messages: "" };
  let edits: SequenceEdit[] = [];
  folder.updateSequences((sequences) => {
    const before = new Map(sequences.byName);
    summary = change(sequences);
    edits = editsBetween(before, sequences);
  });
  if (!context.undoSteps) return summaryText(summary);

  const changed = edits.reduce((all, { added, removed }) => all.union(added).union(removed), NumberSet.empty);
  const messages = await referToAll(folder, changed, uncancellable(context).pacer);
  context.undoSteps.push({
    summary,
    async revert(later) {
      assertStillOpen(later, folder);
      const newNumbers = await currentNumbers(later, messages);
      folder.updateSequences((sequences) => {
        for (const { name, added, removed, wasPrivate } of edits) {
          sequences.remove(name, translate(added, newNumbers));
          sequences.add(name, translate(removed, newNumbers), wasPrivate);
        }
        sequences.current = sequences.get("cur").last;
      });
      return locationIn(folder, translate(changed, newNumbers).first);
    },
  });
  return summaryText(summary);
}
