import { expect, it, vi } from "vitest";
import { HeadlessReader } from "../support/headless-reader.ts";
import { homeWithTopics } from "../support/reader.ts";

async function open() {
  const home = homeWithTopics(4);
  return { home, ui: await HeadlessReader.open(home) };
}

/** Starts work that lasts until it is finished or stopped. */
function startWork(ui: HeadlessReader, kind: string) {
  let finish = () => {};
  const ended = ui.start(
    kind,
    ({ pacer }) =>
      new Promise<void>((resolve) => {
        finish = resolve;
        pacer.signal.addEventListener("abort", () => resolve());
      }),
  );
  const task = [...ui.reader.tasks].at(-1);
  return { task, ended, finish: () => finish(), isSlow: () => vi.waitUntil(() => task.slow, 10_000) };
}

it("runs keys typed ahead in order, each on what the one before has left", async () => {
  const { ui, home } = await open();
  ui.type("d j d");
  await ui.settle();
  expect([home.numbers("inbox"), ui.rows()]).toEqual([
    [2, 4],
    ["2 Topic 2.", ">4 Topic 4."],
  ]);
});

it("lets only read-only keys pass slow work, and none pass a key that waits", async () => {
  const { ui, home } = await open();
  const work = startWork(ui, "foreground");
  ui.type("j");
  expect(ui.reader.open.list.cursor).toBe(1);
  await vi.waitUntil(() => ui.reader.open.list.cursor === 2, 10_000);
  ui.type("d j");
  await new Promise((resolve) => setImmediate(resolve));
  expect([home.numbers("inbox").length, ui.reader.open.list.cursor]).toEqual([4, 2]);
  work.finish();
  await ui.settle();
  expect([home.numbers("inbox"), ui.reader.open.list.cursor]).toEqual([[1, 3, 4], 4]);
});

it("stops slow work on Esc, and drops the keys that were to follow it", async () => {
  const { ui, home } = await open();
  const work = startWork(ui, "foreground");
  await work.isSlow();
  ui.type("d Esc j");
  await ui.settle();
  expect([work.task.stopped, home.numbers("inbox"), ui.reader.open.list.cursor]).toEqual([
    true,
    [1, 2, 3, 4],
    2,
  ]);
});

it("holds up no key for background work, and leaves it to an Esc that no prompt takes", async () => {
  const { ui, home } = await open();
  const work = startWork(ui, "background");
  await work.isSlow();
  await ui.press("d :");
  await ui.press("Esc");
  expect([work.task.stopped, home.numbers("inbox")]).toEqual([false, [2, 3, 4]]);
  await ui.press("Esc");
  expect(work.task.stopped).toBe(true);
});

it("takes an unbound Alt key for Esc and that key", async () => {
  const { ui } = await open();
  await ui.press("t M-j");
  expect([ui.reader.open.list.selection.size, ui.reader.open.list.cursor]).toEqual([0, 3]);
  expect(await ui.press("F9")).toBe("F9 is not bound. ? lists the keys.");
});

it("gives a screen its own keys first, and keeps the list's from it", async () => {
  const { ui, home } = await open();
  const run = vi.fn();
  ui.screens.open({
    title: "Test",
    section: "links",
    actions: [{ name: "copy", run }],
    panes: () => [],
    move: () => {},
  });
  await ui.press("y d q");
  expect([run.mock.calls.length, ui.screens.top, ui.hasQuit]).toEqual([1, undefined, false]);
  expect(home.numbers("inbox")).toHaveLength(4);
});

it("runs no paste as keys, and clears an old notice on a click", async () => {
  const { ui, home } = await open();
  ui.dispatcher.accept({ kind: "paste", text: "ddd" });
  expect([ui.reader.notice?.text, home.numbers("inbox").length]).toEqual([
    "Pasted text goes only into a prompt.",
    4,
  ]);
  ui.dispatcher.accept({ kind: "mouse", work: () => {} });
  await vi.waitUntil(() => ui.reader.notice === undefined, 10_000);
});
