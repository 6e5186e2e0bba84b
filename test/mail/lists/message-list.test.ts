import fc from "fast-check";
import { expect, it } from "vitest";
import { MessageList } from "../../../src/mail/lists/message-list.ts";
import { Threads } from "../../../src/search/threads.ts";
import { NumberSet } from "../../../src/store/number-set.ts";

const rowsOf = ({ rows }: MessageList) => Array.from({ length: rows.length }, (_, index) => rows.at(index));

/** 3 and 5 answer 1, and 4 answers 2. */
function threaded(order = {}) {
  const threads = new Threads([1, 2, 3, 4, 5], Int32Array.of(-1, -1, 0, 1, 0), order);
  const list = new MessageList(NumberSet.of(threads.numbers));
  list.update({ arrangement: { entries: threads.numbers, threads } });
  return list;
}

it("holds more rows than any array could, either way round", () => {
  const last = 2 ** 40;
  const list = new MessageList(NumberSet.ofRanges([[1, last]]));
  list.reveal(last - 1);
  list.update({ existing: list.existing.minus(NumberSet.of([last - 1])) });
  expect([list.cursor, list.index]).toEqual([last, last - 2]);
  list.update({ isReversed: true });
  expect([list.index, list.rows.at(1), list.fromCursor(-1).next().value]).toEqual([0, last - 2, 1]);
});

it("keeps the cursor on its message, else the next that is left, else the last", () => {
  const numbers = fc.uniqueArray(fc.integer({ min: 1, max: 30 }), { minLength: 1 });
  fc.assert(
    fc.property(numbers, numbers, fc.nat(), fc.boolean(), (before, after, row, isReversed) => {
      const inOrder = (entries) => entries.toSorted((a, b) => (isReversed ? b - a : a - b));
      const list = new MessageList(NumberSet.of(before), isReversed);
      list.moveTo(row % before.length);
      const survivors = (entries) => entries.filter((entry) => after.includes(entry));
      const expected = survivors(inOrder(before).slice(list.index))[0] ?? survivors(inOrder(before)).at(-1);
      list.update({ existing: NumberSet.of(after) });
      expect(rowsOf(list)).toEqual(inOrder(after));
      expect(list.cursor).toBe(expected ?? inOrder(after)[0]);
    }),
    { seed: 1 },
  );
});

it.each([
  [{}, [1, 3, 5, 2, 4]],
  [{ byLast: true }, [2, 4, 1, 3, 5]],
  [{ byLast: true, reversed: true }, [1, 3, 5, 2, 4]],
  [{ reversed: true }, [2, 4, 1, 3, 5]],
])("orders whole threads by %o", (order, expected) => {
  expect(rowsOf(threaded(order))).toEqual(expected);
});

it("lets a folded row stand for its thread, and unfolds it to reveal a reply", () => {
  const list = threaded();
  list.reveal(3);
  list.toggleAllFolds();
  expect([rowsOf(list), list.cursor, `${list.chosen}`, list.threadPrefix(0)]).toEqual([
    [1, 2],
    1,
    "1 3 5",
    "[+2] ",
  ]);
  expect([...list.fromCursor(1)]).toEqual([3, 5, 2, 4, 1]);
  list.reveal(4);
  expect([rowsOf(list), `${list.chosen}`]).toEqual([[1, 2, 4], "4"]);
});

it("folds only what a limit lists, unselects the rest, and widens to reveal it", () => {
  const list = threaded();
  list.selection = NumberSet.of([1, 3]);
  list.update({ limit: { entries: NumberSet.of([3, 5]), description: "replies" } });
  list.toggleFold();
  expect([rowsOf(list), list.membersAt(0), `${list.selection}`]).toEqual([[3], [3, 5], "3"]);
  list.reveal(2);
  expect([list.limit, list.cursor]).toEqual([undefined, 2]);
});

it("puts what arrives in an arranged list where the newest are", () => {
  const list = threaded();
  list.update({ existing: NumberSet.ofRanges([[1, 7]]) });
  expect(rowsOf(list)).toEqual([1, 3, 5, 2, 4, 6, 7]);
  list.update({ isReversed: true });
  expect(rowsOf(list).slice(0, 3)).toEqual([7, 6, 1]);
});
