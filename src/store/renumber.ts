import { attempt, UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { holdingSignals } from "../base/signals.ts";
import { pathIsTaken } from "../system/directory.ts";
import { moveUnlessTaken } from "../system/links.ts";
import { batchSize } from "./batches.ts";
import type { FolderFiles } from "./folder.ts";
import { type Move, netEffect } from "./journal.ts";

/** Stands for a free number past the end, where one message of a cycle waits while the others move. */
const SPARE = 0;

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

/**
 * Makes moves under the lock of the sequences, and returns how many: fewer than all if the spare number
 * has been taken. Any other move that fails throws, with those before it saved.
 */
function moveBatch(folder: FolderFiles, moves: readonly Move[], spare: number): number {
  const { sequenceFile } = folder;
  const move = (from: number, to: number): boolean =>
    attempt(`renumber ${folder.messagePath(from)}`, () =>
      moveUnlessTaken(folder.messagePath(from), folder.messagePath(to)),
    );
  const made: Move[] = [];
  let failure: unknown;
  let hasBegun = false;
  const makeMoves = (): void => {
    for (const [from, to] of moves) {
      if (move(from, to)) made.push([from, to]);
      else if (to === spare) return;
      else throw new UserError(`stopped, because ${folder.messagePath(to)} is in the way`);
    }
  };
  sequenceFile.update(
    (sequences) => {
      sequenceFile.journal.begin(moves, sequences);
      hasBegun = true;
      try {
        makeMoves();
      } catch (error) {
        failure = error;
      }
      sequences.renumber(netEffect(made));
    },
    (isSaved) => {
      // On a full disk the sequences stay as they were, so the messages must too.
      if (!isSaved) for (const [from, to] of made.reverse()) move(to, from);
      if (hasBegun) sequenceFile.journal.end();
    },
  );
  if (failure) throw failure;
  return made.length;
}

/**
 * Gives messages new numbers, and their sequences with them. Wherever it is stopped, every message is under
 * a visible number, and after a kill the journal repairs the sequences. `beforeMove` runs with no lock held.
 */
export async function renumber(
  folder: FolderFiles,
  newNumbers: ReadonlyMap<number, number>,
  pacer: Pacer,
  beforeMove?: (from: number, to: number) => Promise<void>,
): Promise<void> {
  const planned = planMoves(newNumbers);
  if (planned.length === 0) return;
  folder.assertWritable();
  // `cur` may name a message that is gone, and must not follow the one that waits there.
  const highest = Math.max(folder.numbers().last ?? 0, folder.sequenceFile.read().current ?? 0);
  let spare = planned.reduce((number, [, to]) => Math.max(number, to), highest) + 1;
  const actual = (number: number): number => (number === SPARE ? spare : number);
  const size = beforeMove ? 1 : batchSize(planned.length);
  let isSpareInUse = false;
  try {
    await holdingSignals("until a pause", async () => {
      for (let done = 0; done < planned.length; ) {
        if (done > 0 && pacer.due) await pacer.pause({ label: "Renumbering", done, total: planned.length });
        // New mail takes the first free number, which may be the spare one.
        while (!isSpareInUse && pathIsTaken(folder.messagePath(spare))) spare++;
        const batch = planned.slice(done, done + size);
        const moves = batch.map(([from, to]): Move => [actual(from), actual(to)]);
        if (beforeMove) for (const move of moves) await beforeMove(...move);
        const made = moveBatch(folder, moves, spare);
        for (const move of batch.slice(0, made)) if (move.includes(SPARE)) isSpareInUse = !isSpareInUse;
        done += made;
      }
    });
  } finally {
    folder.refresh();
  }
}
