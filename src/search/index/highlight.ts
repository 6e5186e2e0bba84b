import type { Phrase, Query } from "./query.ts";
import { type PlacedWord, placedWords } from "./words.ts";

type Range = [start: number, end: number];

function startsAt(placed: readonly PlacedWord[], index: number, { words, isPrefix }: Phrase): boolean {
  return words.every((wanted, offset) => {
    const word = placed[index + offset]?.word;
    return isPrefix && offset === words.length - 1 ? word?.startsWith(wanted) : word === wanted;
  });
}

/** Gives the places in a line where the words that were searched for stand, in order and not overlapping. */
export function highlighter(query: Query): (line: string) => Range[] {
  const phrases = query.flat().flatMap((term) => (term.kind === "phrase" && !term.negated ? term : []));
  return (line) => {
    const placed = phrases.length > 0 ? placedWords(line) : [];
    const ranges: Range[] = [];
    for (const [index, { start }] of placed.entries()) {
      for (const phrase of phrases) {
        if (!startsAt(placed, index, phrase)) continue;
        const end = placed[index + phrase.words.length - 1]?.end ?? start;
        const previous = ranges.at(-1);
        if (previous && start <= previous[1]) previous[1] = Math.max(previous[1], end);
        else ranges.push([start, end]);
      }
    }
    return ranges;
  };
}
