// Finds the runs of words that a message shares with earlier ones, in linear time, as LZ77 does.
import type { Coroutine } from "../../base/coroutine.ts";

/** Words that are also in an earlier message, in the same order and with none left out. */
export interface Run {
  start: number;
  end: number;
  /** The earlier message's index, and where the run ends in it. */
  source: number;
  sourceEnd: number;
}

/** A shorter run would match by chance. */
const MIN_RUN_WORDS = 3;
/** How many of a phrase's latest occurrences are tried, besides its first. */
const MAX_CANDIDATES = 8;
/** How far a run may reach back into the one before it. */
const MAX_OVERLAP_WORDS = 64;
const HASH_BITS = 18;
const WORDS_PER_STEP = 4096;

function withRoom(array: Int32Array<ArrayBuffer>, length: number): Int32Array<ArrayBuffer> {
  if (length <= array.length) return array;
  const larger = new Int32Array(2 * length);
  larger.set(array);
  return larger;
}

function phraseHash(words: readonly number[], at: number): number {
  let hash = 0;
  for (let index = at; index < at + MIN_RUN_WORDS; index++)
    hash = Math.imul(hash ^ (words[index] as number), 0x9e3779b1) ^ (hash >>> 15);
  return hash >>> (32 - HASH_BITS);
}

export class EarlierText {
  /** How many positions are in use. Position 0 means none. */
  size = 1;
  /** The words of all the messages, with a 0 between two, which equals no word. */
  private words = new Int32Array(WORDS_PER_STEP);
  /** For each position, the previous one whose phrase has the same hash. */
  private previous = new Int32Array(WORDS_PER_STEP);
  private readonly messageStarts: number[] = [];
  private readonly latest = new Int32Array(1 << HASH_BITS);
  private readonly first = new Int32Array(1 << HASH_BITS);

  add(words: readonly number[]): void {
    const start = this.size;
    this.size += words.length + 1;
    this.words = withRoom(this.words, this.size);
    this.previous = withRoom(this.previous, this.size);
    this.words.set(words, start);
    this.messageStarts.push(start);
    const { previous, latest, first } = this;
    for (let at = 0; at + MIN_RUN_WORDS <= words.length; at++) {
      const hash = phraseHash(words, at);
      previous[start + at] = latest[hash] as number;
      latest[hash] = start + at;
      first[hash] ||= start + at;
    }
  }

  /** In order of their ends. A run may overlap the one before it. */
  *runsIn(words: readonly number[]): Coroutine<Run[]> {
    const runs: Run[] = [];
    for (let at = 0, steps = 1; at + MIN_RUN_WORDS <= words.length; steps++) {
      const run = this.longestRun(words, at);
      if (run) runs.push(run);
      at = run?.end ?? at + 1;
      if (steps % WORDS_PER_STEP === 0) yield;
    }
    return runs;
  }

  /** Of equally long ones the earliest, which is where the words were written and not merely quoted. */
  private longestRun(words: readonly number[], at: number): Run | undefined {
    const hash = phraseHash(words, at);
    let best: Run | undefined;
    let position = this.latest[hash] as number;
    for (let tried = 1; position > 0; tried++) {
      const run = this.runThrough(words, at, position);
      if (run && (!best || run.end - run.start >= best.end - best.start)) best = run;
      const next = this.previous[position] as number;
      position = tried === MAX_CANDIDATES && next > 0 ? (this.first[hash] as number) : next;
    }
    return best;
  }

  private runThrough(words: readonly number[], at: number, position: number): Run | undefined {
    const after = this.matching(words, at, position, 1, words.length);
    if (after.earlierWords < MIN_RUN_WORDS) return undefined;
    const before = this.matching(words, at - 1, position - 1, -1, MAX_OVERLAP_WORDS);
    const source = this.messageAt(position);
    return {
      start: at - before.ownWords,
      end: at + after.ownWords,
      source,
      sourceEnd: position + after.earlierWords - (this.messageStarts[source] as number),
    };
  }

  /** How many words match in one direction. The later text may have stray quote marks among them. */
  private matching(
    words: readonly number[],
    at: number,
    position: number,
    direction: 1 | -1,
    limit: number,
  ): { ownWords: number; earlierWords: number } {
    let ownWords = 0;
    let earlierWords = 0;
    for (let strayMarks = 0; ownWords + strayMarks < limit && strayMarks <= MIN_RUN_WORDS; ) {
      const word = words[at + direction * (ownWords + strayMarks)];
      if (word === undefined) break;
      if (word === this.words[position + direction * earlierWords]) {
        ownWords += strayMarks + 1;
        earlierWords++;
        strayMarks = 0;
      } else if (word < 0) strayMarks++;
      else break;
    }
    return { ownWords, earlierWords };
  }

  private messageAt(position: number): number {
    let [low, high] = [0, this.messageStarts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.messageStarts[middle] as number) <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
