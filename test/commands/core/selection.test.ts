import { expect, it } from "vitest";
import {
  chooseFolder,
  recordUse,
  selectMessages,
  selectOneMessage,
} from "../../../src/commands/core/selection.ts";
import { NumberSet } from "../../../src/store/number-set.ts";
import { numbered, sequenceLines } from "../../support/folders.ts";
import { Home } from "../../support/home.ts";
import { ReaderSession, Session } from "../../support/session.ts";

function setUp() {
  const home = new Home("Previous-Sequence: a b\nUnseen-Sequence: unseen new2");
  home.folder("inbox", numbered([1, 2, 3, 4]), "cur: 1\n");
  return home.folder("old", numbered([5, 6]), "cur: 5\nunseen: 5-6\nnew2: 6\n");
}

it("in the reader, means the selection by default and the cursor by cur, in the open folder alone", () => {
  const { context, view } = new ReaderSession(setUp(), 3);
  const select = (folder: string | undefined, specs: string[], fallback: "cur" | "all" = "cur") =>
    `${selectMessages(context, chooseFolder(context, folder), specs, fallback).numbers}`;
  expect([select(undefined, []), select("+inbox", ["next"])]).toEqual(["3", "4"]);
  view.selection = NumberSet.of([1, 2]);
  expect([select(undefined, []), select(undefined, ["cur"]), select(undefined, [], "all")]).toEqual([
    "1-2",
    "3",
    "1-4",
  ]);
  expect(select("+old", [])).toBe("5");
});

it("refuses several messages where one is wanted", () => {
  const { context } = new Session(setUp());
  expect(() => selectOneMessage(context, chooseFolder(context, undefined), ["1-2"])).toThrow(
    "only one message",
  );
});

it.each([
  [Session, "old"],
  [ReaderSession, "inbox"],
])("records a use in every sequence that the profile names (%#)", (Kind, current) => {
  const home = setUp();
  const { context } = new Kind(home);
  recordUse(context, selectMessages(context, chooseFolder(context, "+old"), ["6"], "cur"), {
    current: 6,
    seen: true,
  });
  expect(sequenceLines(home, "old")).toEqual(["a: 6", "b: 6", "cur: 6", "unseen: 5"]);
  expect(context.store.currentFolderName()).toBe(current);
});
