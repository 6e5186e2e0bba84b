// What the commands that can be undone have in common.
import { UserError } from "../../base/errors.ts";
import { Pacer } from "../../base/pacer.ts";
import type { Folder } from "../../store/folder.ts";
import { MhFolder } from "../../store/mh-folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { type Sequence, type Sequences, translate } from "../../store/sequences.ts";
import { locate, type Tracked, track } from "../../store/tracking.ts";
import type { CommandContext } from "../core/context.ts";

/** "407" for one message, else such as "3 messages". */
export function describeMessages(numbers: NumberSet): string {
  return numbers.size === 1 ? `${numbers.first}` : `${numbers.size} messages`;
}

/** For work that must not be left half done: it shows progress, but Esc does not stop it. */
export function unstoppable({ pacer }: CommandContext): Pacer {
  return new Pacer(undefined, pacer.report);
}

/** A packed file's numbers and sequences end when it is closed, and it may have been rewritten. */
export function assertStillOpen(context: CommandContext, folder: Folder): void {
  if (!(folder instanceof MhFolder) && folder !== context.openFolder) {
    throw new UserError(`${folder.name} is no longer open`);
  }
}

/** Puts the reader's cursor on a message that undo has changed. */
export function returnTo(
  { view, openFolder }: CommandContext,
  folder: Folder,
  number: number | undefined,
): void {
  if (!view || number === undefined) return;
  const isOpen = openFolder?.path === folder.path;
  const target = isOpen ? openFolder : folder;
  if (folder !== openFolder) target.refresh();
  view.goTo(target, number);
}

/** The numbers that messages have now, by those that they had. */
export async function numbersNow(
  context: CommandContext,
  folder: Folder,
  messages: readonly Tracked[],
): Promise<Map<number, number>> {
  const found = await locate(folder, messages, unstoppable(context));
  return new Map([...found].map(([former, { number }]) => [former, number]));
}

interface Edit {
  name: string;
  added: NumberSet;
  removed: NumberSet;
  /** Set if the sequence went from public to private, or back. */
  wasPrivate: boolean | undefined;
}

function editsBetween(before: ReadonlyMap<string, Sequence>, after: Sequences): Edit[] {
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
 * then. `change` returns what it did, such as "Added 407 to flagged", and so does this.
 */
export async function changeSequences(
  context: CommandContext,
  folder: Folder,
  change: (sequences: Sequences) => string,
): Promise<string> {
  let description = "";
  let edits: Edit[] = [];
  folder.updateSequences((sequences) => {
    const before = new Map(sequences.byName);
    description = change(sequences);
    edits = editsBetween(before, sequences);
  });
  if (!context.undoSteps) return description;

  const changed = edits.reduce((all, { added, removed }) => all.union(added).union(removed), NumberSet.empty);
  const messages = await track(folder, changed, unstoppable(context));
  context.undoSteps.push({
    description,
    async revert(later) {
      assertStillOpen(later, folder);
      const newNumbers = await numbersNow(later, folder, messages);
      folder.updateSequences((sequences) => {
        for (const { name, added, removed, wasPrivate } of edits) {
          sequences.remove(name, translate(added, newNumbers));
          sequences.add(name, translate(removed, newNumbers), wasPrivate);
        }
        sequences.current = sequences.get("cur").last;
      });
      returnTo(later, folder, translate(changed, newNumbers).first);
    },
  });
  return description;
}
