import { attempt, UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { moveUnlessTaken } from "../files/links.ts";
import { inBatches } from "./batches.ts";
import type { MhFolder } from "./mh-folder.ts";

/** Stands for a free number past the end, where one message of a cycle waits while the others move. */
const SPARE = 0;

type Move = [from: number, to: number];

/** The moves in an order in which each finds its target free. */
function planMoves(newNumbers: ReadonlyMap<number, number>): Move[] {
  const incoming = new Map<number, number>();
  for (const [from, to] of newNumbers) if (from !== to) incoming.set(to, from);
  const moves: Move[] = [];
  const fill = (vacant: number): void => {
    let to = vacant;
    for (let from = incoming.get(to); from !== undefined; from = incoming.get(to)) {
      moves.push([from, to]);
      incoming.delete(to);
      to = from;
    }
  };
  for (const to of incoming.keys()) if (!newNumbers.has(to)) fill(to);
  // Only cycles are left.
  for (const [to, from] of incoming) {
    moves.push([from, SPARE]);
    incoming.set(to, SPARE);
    fill(from);
  }
  return moves;
}

/** The number that each moved message ends with, by the one that it started with. */
function netEffect(moves: readonly Move[]): Map<number, number> {
  const origins = new Map<number, number>();
  for (const [from, to] of moves) {
    origins.set(to, origins.get(from) ?? from);
    origins.delete(from);
  }
  return new Map([...origins].map(([now, before]) => [before, now]));
}

/**
 * Gives messages new numbers, and their sequences with them. Wherever it is stopped, even by a crash,
 * every message is under a visible number.
 */
export async function renumber(
  folder: MhFolder,
  newNumbers: ReadonlyMap<number, number>,
  pacer: Pacer,
): Promise<void> {
  const moves = planMoves(newNumbers);
  if (moves.length === 0) return;
  folder.assertWritable();
  // `cur` may name a message that is gone, and must not follow the one that waits there.
  const highest = Math.max(folder.numbers().last ?? 0, folder.sequenceFile.read().current ?? 0);
  let spare = moves.reduce((number, [, to]) => Math.max(number, to), highest) + 1;
  /** The moves that the saved sequences do not know of yet. */
  let unsaved: Move[] = [];

  const move = (from: number, to: number): boolean =>
    attempt(`renumber ${folder.messagePath(from)}`, () =>
      moveUnlessTaken(folder.messagePath(from), folder.messagePath(to)),
    );
  const step = ([plannedFrom, plannedTo]: Move): void => {
    const from = plannedFrom === SPARE ? spare : plannedFrom;
    if (plannedTo === SPARE) {
      while (!move(from, spare)) spare++;
    } else if (!move(from, plannedTo)) {
      throw new UserError(`stopped, because ${folder.messagePath(plannedTo)} is in the way`);
    }
    unsaved.push([from, plannedTo === SPARE ? spare : plannedTo]);
  };
  try {
    await inBatches(folder, moves, pacer, {
      label: "Renumbering",
      step,
      settle: (sequences) => sequences.renumber(netEffect(unsaved)),
      onSaved() {
        unsaved = [];
      },
    });
  } catch (error) {
    // On a full disk the sequences stay as they were, so the messages must too.
    for (const [from, to] of unsaved.reverse()) move(to, from);
    throw error;
  } finally {
    folder.refresh();
  }
}
