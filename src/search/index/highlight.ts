import type { Phrase, Query } from "./query.ts";
import { type WordSpan, wordSpans } from "./words.ts";

type Range = [start: number, end: number];

function startsAt(spans: readonly WordSpan[], index: number, { words, isPrefix }: Phrase): boolean {
  return words.every((wanted, offset) => {
    const word = spans[index + offset]?.word;
    return isPrefix && offset === words.length - 1 ? word?.startsWith(wanted) : word === wanted;
  });
}

/** Gives the places in a line where the words that were searched for stand, in order and not overlapping. */
export function highlighter(query: Query): (line: string) => Range[] {
  const phrases = query.flat().flatMap((term) => (term.kind === "phrase" && !term.negated ? term : []));
  return (line) => {
    const spans = phrases.length > 0 ? wordSpans(line) : [];
    const ranges: Range[] = [];
    for (const [index, { start }] of spans.entries()) {
      for (const phrase of phrases) {
        if (!startsAt(spans, index, phrase)) continue;
        const end = spans[index + phrase.words.length - 1]?.end ?? start;
        const previous = ranges.at(-1);
        if (previous && start <= previous[1]) previous[1] = Math.max(previous[1], end);
        else ranges.push([start, end]);
      }
    }
    return ranges;
  };
}
