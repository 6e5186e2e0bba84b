import { expect, test } from "vitest";
import { fromStoredJson, toStoredJson } from "../../../src/sync/record/stored-keys.ts";

test.each([
  [
    '{"id":1,"key":"c1.a.b","file":{"identity":"1:2"},"copy":{"validity":"7","uid":3,"headerKey":"h"},"pending":{"step":"refile","isMarked":true}}',
    {
      id: 1,
      hash: "c1.a.b",
      file: { fileId: "1:2" },
      remote: { uidValidity: "7", uid: 3, headerHash: "h" },
      pending: { step: "refile", hasSequences: true },
    },
  ],
  [
    '[{"isBegun":true,"passedOver":{"validity":"7","uids":[[1,4]]},"withheld":{"uids":[]},"marksKeptIn":"key","folderStamp":{"marks":"m"}}]',
    [
      {
        isInitialized: true,
        skipped: { uidValidity: "7", uids: [[1, 4]] },
        unfetched: { uids: [] },
        sequenceSettings: "key",
        folderStamp: { flagSequences: "m" },
      },
    ],
  ],
  ['{"sent":{"names":["n"]},"notices":["shared"]}', { sent: { sentIds: ["n"] }, warnedAbout: ["shared"] }],
])("reads and writes the keys of format 1: %s", (stored, value) => {
  expect(fromStoredJson(stored)).toEqual(value);
  expect(toStoredJson(value)).toBe(stored);
});
