import { linkSync, renameSync } from "node:fs";
import { expect, it } from "vitest";
import { FolderSource } from "../../../src/mail/lists/folder-source.ts";
import { OpenList } from "../../../src/mail/lists/open-list.ts";
import { BY_NUMBER } from "../../../src/mail/lists/order.ts";
import { NumberSet } from "../../../src/store/number-set.ts";
import { homeWithTopics } from "../../support/reader.ts";

it("notices, before any watcher has, that two messages have changed places", () => {
  const home = homeWithTopics(3, "cur: 1\n");
  const open = new OpenList(new FolderSource(home.store().folder("inbox")), BY_NUMBER, () => home.store());
  open.noteVisible([1, 2, 3]);
  const move = (from: string, to: string) =>
    renameSync(home.path(`Mail/inbox/${from}`), home.path(`Mail/inbox/${to}`));
  move("1", "aside");
  move("3", "1");
  move("aside", "3");

  expect(() => open.assertUnchanged(NumberSet.of([1]))).toThrow("another program has just changed message 1");
  expect(() => open.assertUnchanged(NumberSet.of([2]))).not.toThrow();
  expect(open.refresh()).toMatchObject({ renumbered: true, cursorLost: false });
  expect(open.list.cursor).toBe(3);
});

it("does not follow a deleted message to another link of it, before any watcher has noticed", () => {
  const home = homeWithTopics(3, "cur: 1\n");
  linkSync(home.path("Mail/inbox/1"), home.path("Mail/inbox/4"));
  const open = new OpenList(new FolderSource(home.store().folder("inbox")), BY_NUMBER, () => home.store());
  open.list.goTo(4);
  open.noteVisible([3, 4]);
  renameSync(home.path("Mail/inbox/4"), home.path("Mail/inbox/,4"));

  expect(open.refresh()).toMatchObject({ renumbered: false, cursorLost: true });
  expect(open.list.cursor).toBe(3);
});
