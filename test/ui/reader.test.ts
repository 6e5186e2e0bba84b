import { describe, expect, it } from "vitest";
import { HeadlessReader } from "../support/headless-reader.ts";
import { Home, mail } from "../support/home.ts";
import { homeWithTopics } from "../support/reader.ts";

describe("new mail", () => {
  function deliver(ui: HeadlessReader, home: Home, last: number, first: number) {
    for (let number = first; number <= last; number++)
      home.write(`Mail/inbox/${number}`, mail({ Subject: "New" }));
    home.write("Mail/inbox/.mh_sequences", `unseen: 11-${last}\n`);
    ui.notice();
  }

  it("stays in view at the end for as long as the cursor can, and is then counted", async () => {
    const home = homeWithTopics(10, "cur: 9\n");
    const ui = await HeadlessReader.open(home);
    deliver(ui, home, 12, 11);
    expect(ui.rows().slice(2)).toEqual([">9 Topic 9.", "10 Topic 10.", "11 N New", "12 N New"]);
    expect(ui.topLine()).not.toContain("new");
    deliver(ui, home, 17, 13);
    expect([ui.rows()[0], ui.topLine()]).toEqual([
      ">9 Topic 9.",
      "+inbox  17 messages, 7 unseen, 3 new below",
    ]);
    await ui.press("G");
    expect(ui.topLine()).not.toContain("new");
  });

  it("takes the cursor of an empty list to the first unseen message, until the user acts", async () => {
    const home = homeWithTopics(0, "");
    const ui = await HeadlessReader.open(home);
    deliver(ui, home, 10, 8);
    deliver(ui, home, 12, 1);
    expect(ui.reader.open.list.cursor).toBe(11);
    await ui.press("k");
    deliver(ui, home, 13, 13);
    expect(ui.reader.open.list.cursor).toBe(10);
  });

  it("comes in at the top of a reversed list, and moves no window that is elsewhere", async () => {
    const home = homeWithTopics(10, "cur: 10\n");
    const ui = await HeadlessReader.open(home);
    await ui.answer(":", "order -reverse");
    deliver(ui, home, 11, 11);
    expect(ui.rows().slice(0, 2)).toEqual(["11 N New", ">10 Topic 10."]);
    await ui.press("G");
    const before = ui.rows();
    deliver(ui, home, 12, 12);
    expect([ui.rows(), ui.topLine()]).toEqual([before, expect.stringContaining("1 new above")]);
  });
});

describe("threads", () => {
  const MESSAGES = [
    mail({ Subject: "Plan", "Message-ID": "<1@x>" }),
    mail({ Subject: "Aside" }, "Bring a lantern.\n"),
    mail({ Subject: "Re: Plan", References: "<1@x>" }),
    mail({ Subject: "Re: Plan", References: "<1@x>" }),
  ];
  async function open(format?: string) {
    const home = new Home()
      .folder("inbox", MESSAGES, "cur: 1\nunseen: 3-4\nflagged: 4\n")
      .folder("archive", [])
      .folder("other", MESSAGES);
    return { home, ui: await HeadlessReader.open(home, format) };
  }

  it("folded, show their sequences, and are refiled and deleted whole", async () => {
    const { ui, home } = await open();
    await ui.press("z");
    expect(ui.rows()).toEqual(["2 Aside", ">1 N * [+2] Plan"]);
    expect(await ui.press("a")).toContain("Refiled 3 messages");
    await ui.press("u d");
    expect(home.numbers("inbox")).toEqual([2]);
  });

  it("folded, open at their first unseen message, and n goes through their replies", async () => {
    const { ui, home } = await open();
    await ui.press("Z g Enter n");
    expect(ui.rows()).toEqual(["2 Aside", "1 Plan", ">3 ├ Re: Plan", "4 N * └ Re: Plan"]);
    await ui.press("n d");
    expect(home.numbers("inbox")).toEqual([1, 2, 3]);
  });

  it("are marked as read by one key, even in a list that is not threaded", async () => {
    const { ui } = await open();
    await ui.press("C-r");
    expect(ui.rows()).toEqual([">1 Plan", "2 Aside", "3 Re: Plan", "4 * Re: Plan"]);
  });

  it("and the order stay when the folder changes", async () => {
    const { ui } = await open();
    await ui.press("T");
    await ui.answer("s", "rev");
    await ui.answer("c", "other");
    expect(ui.rows()).toEqual(["1 Plan", "3 ├ Re: Plan", ">4 └ Re: Plan", "2 Aside"]);
    expect(ui.topLine()).toBe("+other  4 messages  threads, reversed");
  });

  it("are limited by a sequence's name, or by words that the row shows", async () => {
    const { ui } = await open("%(msg) %(preview)");
    await ui.answer("l", "unseen");
    expect(ui.topLine()).toContain("2 of 4");
    await ui.press("Esc");
    expect(await ui.answer("l", '"unseen"')).toBe('Nothing matches "unseen".');
    await ui.answer("l", "aside lantern");
    expect(ui.rows()).toEqual([">2 Bring a lantern."]);
  });
});

it("offers to create a folder that c does not find", async () => {
  const home = homeWithTopics(1);
  const ui = await HeadlessReader.open(home);
  await ui.answer("c", "receipts");
  expect(ui.reader.prompts[0]?.label).toBe("Create folder +receipts? (y/n) ");
  await ui.press("y");
  expect([ui.topLine(), home.numbers("receipts")]).toEqual(["+receipts  0 messages", []]);
});
