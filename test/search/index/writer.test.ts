import fc from "fast-check";
import { expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { IDS_PER_SECOND, IndexFile } from "../../../src/search/index/index-file.ts";
import { IndexSource } from "../../../src/search/index/index-source.ts";
import { parseQuery } from "../../../src/search/index/query.ts";
import { IndexWriter } from "../../../src/search/index/writer.ts";
import { range } from "../../support/folders.ts";
import { Home } from "../../support/home.ts";

const COUNT = 900;
/** Of this many, the newest 200 are recent. */
const FINAL_COUNT = 10_000;
const WORDS = ["kite", "kitchen", "kite kitchen", "lunch"];

function documentAt(seconds: number) {
  const columns = ["", "", "", "", "", WORDS[seconds % WORDS.length], ""];
  const location = { folder: "inbox", number: seconds, key: `${seconds}`, state: "" };
  return { ...location, seconds, hasAttachment: false, recipients: [], columns };
}

it("gives a prefix the same first hits from the recent mail as from all, in any order of indexing", async () => {
  const all = range(1, COUNT);
  const orders = fc.shuffledSubarray(all, { minLength: COUNT });
  const property = fc.asyncProperty(orders, fc.subarray(all, { maxLength: 300 }), async (order, gone) => {
    const store = new Home().store();
    const pacer = new Pacer();
    const { database } = await IndexFile.open(store, pacer);
    const writer = new IndexWriter(database);
    const remove = (removed: number[]) =>
      writer.applyMovesAndRemovals({
        stamps: new Map([["inbox", ""]]),
        moved: new Map(),
        removed,
        unindexed: [],
      });
    await database.writing(pacer, () => {
      remove([]);
      for (const start of [0, 300, 600])
        writer.add(order.slice(start, start + 300).map(documentAt), FINAL_COUNT);
      remove(gone.map((seconds) => seconds * IDS_PER_SECOND));
    });
    const recent = database.select("SELECT rowid AS row FROM recent_words").map((id) => id / IDS_PER_SECOND);
    expect(recent).toEqual(all.slice(-200).filter((seconds) => !gone.includes(seconds)));

    const source = new IndexSource(store, database);
    for (const words of ["kit*", "kit* not kitchen", "lun* or kitch*", "not kit*", "in:inbox kit*"]) {
      const hits = await source.hits(parseQuery(words), pacer);
      for (const limit of [5, 150])
        expect(await source.hits(parseQuery(words), pacer, limit)).toEqual(hits.slice(0, limit));
    }
  });
  await fc.assert(property, { numRuns: 8 });
});
