import fc from "fast-check";
import { expect, it } from "vitest";
import { NumberSet } from "../../src/store/number-set.ts";
import { range } from "../support/folders.ts";

const ALL = range(0, 31);
const number = fc.integer({ min: 1, max: 30 });
const list = fc.array(number, { maxLength: 40 });

it("combines sets as plain lists would, always in the shortest form", () => {
  fc.assert(
    fc.property(list, list, (a, b) => {
      const [left, right] = [NumberSet.of(a), NumberSet.of(b)];
      const expected = (keep: (n: number) => boolean) => `${NumberSet.of(ALL.filter(keep))}`;
      expect(`${left.union(right)}`).toBe(expected((n) => a.includes(n) || b.includes(n)));
      expect(`${left.intersect(right)}`).toBe(expected((n) => a.includes(n) && b.includes(n)));
      expect(`${left.minus(right)}`).toBe(expected((n) => a.includes(n) && !b.includes(n)));
    }),
  );
});

it("answers questions as a sorted list would", () => {
  fc.assert(
    fc.property(list, number, number, (numbers, low, high) => {
      const set = NumberSet.of(numbers);
      const sorted = ALL.filter((n) => numbers.includes(n));
      expect([set.toArray(), [...set], set.size]).toEqual([sorted, sorted, sorted.length]);
      expect([set.first, set.last, set.has(low)]).toEqual([sorted[0], sorted.at(-1), sorted.includes(low)]);
      expect([set.after(low), set.before(low)]).toEqual([
        sorted.find((n) => n > low),
        sorted.findLast((n) => n < low),
      ]);
      expect([set.at(low - 2), set.indexOf(low)]).toEqual([sorted[low - 2], sorted.indexOf(low)]);
      expect(set.between(low, high).toArray()).toEqual(sorted.filter((n) => n >= low && n <= high));
    }),
  );
});

it("makes the same set of many numbers as of few", () => {
  const many = fc.array(fc.integer({ min: 0, max: 2000 }), { minLength: 1001, maxLength: 3000 });
  fc.assert(
    fc.property(many, (numbers) => {
      expect(NumberSet.of(numbers)).toEqual(NumberSet.ofRanges(numbers.map((n) => [n, n])));
    }),
    { numRuns: 10 },
  );
});

it("merges ranges in any order, without listing them", () => {
  const set = NumberSet.ofRanges([
    [7, 1e14],
    [9, 3],
    [1, 2],
    [5, 6],
  ]);
  expect(`${set.minus(NumberSet.of([6]))}`).toBe("1-2 5 7-100000000000000");
});
