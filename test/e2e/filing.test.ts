import { describe, expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { control, homeWithTopics, KEY, ReaderTerminal, topics } from "../support/reader.ts";

describe("filing", () => {
  it("deletes, refiles, flags and marks at once, and undoes each in turn", async () => {
    const home = homeWithTopics(4, "cur: 1\nunseen: 1-2\n").folder("archive", []);
    const reader = await ReaderTerminal.open(home);
    await reader.press("d", "Deleted 1. u undoes it.");
    await reader.press("a", "Refiled 2 to +archive. u undoes it.");
    await reader.press("*", /3 \* /);
    await reader.press("jN", /4 N /);
    expect([home.numbers("inbox"), home.numbers("archive")]).toEqual([[3, 4], [1]]);
    expect(home.read("Mail/archive/.mh_sequences")).toContain("unseen: 1");

    await reader.moveTo("uuuu", "Topic 1.");
    expect([home.numbers("inbox"), home.numbers("archive")]).toEqual([[1, 2, 3, 4], []]);
    expect(home.read("Mail/inbox/.mh_sequences")).toMatch(/^cur: \d\nunseen: 1-2\n$/);
  });

  it("acts on the selection, completes folders fuzzily, offers the last one, and creates a new one", async () => {
    const home = homeWithTopics(5).folder("lists/gardening", []).folder("archive", []);
    const reader = await ReaderTerminal.open(home);
    await reader.press("tjt", "2 selected");
    await reader.press("olgrd\r", "Refiled 2 messages to +lists/gardening.");
    await reader.press("o\r", "Refiled 4 to +lists/gardening.");
    await reader.press("oreceipts", "new +receipts");
    await reader.press("\r", "(y/n)");
    await reader.press("y", "Refiled 5 to +receipts.");
    expect(["inbox", "lists/gardening", "receipts"].map((name) => home.numbers(name))).toEqual([
      [2],
      [1, 2, 3],
      [1],
    ]);
  });

  it("shows the next message after the open one is deleted", async () => {
    const reader = await ReaderTerminal.open(homeWithTopics(2));
    await reader.press("\rd", "Subject: Topic 2.");
    await reader.press("d", "No messages.");
  });

  it("opens an mbox, and writes its changes on quit after asking", async () => {
    const home = new Home();
    const mbox = topics(3).map((message) => `From a@b Mon Mar  2 14:10:00 2020\n${message}\n`);
    home.write("old.mbox", mbox.join(""));
    const reader = await ReaderTerminal.open(home, ["-file", "old.mbox", "2"]);
    await reader.press("oinbox\r", "Refiled 2 to +inbox.");
    expect(home.read("old.mbox")).toBe(mbox.join(""));
    await reader.press("q", "Update old.mbox, removing 1 message for good?");
    reader.type("y");
    await reader.exited;
    expect([home.read("old.mbox"), home.read("Mail/inbox/1")]).toEqual([mbox[0] + mbox[2], topics(3)[1]]);
  });

  it("stays open, and says why, when an mbox cannot be written on quit", async () => {
    const home = new Home();
    home.write("old.mbox", `From a@b Mon Mar  2 14:10:00 2020\n${mail()}\n`);
    const reader = await ReaderTerminal.open(home, ["-file", "old.mbox"]);
    await reader.press("dq", "Update old.mbox");
    home.write("old.mbox", "");
    await reader.press("y", "another program");
    expect(reader.text()).not.toContain("back:");
  });
});

describe("finding", () => {
  const conversation = [
    mail({ Subject: "Plan", "Message-ID": "<1@x>", From: "Zed <z@x>" }),
    mail({ Subject: "Aside", From: "Bo <b@x>" }),
    mail({ Subject: "Re: Plan", "Message-ID": "<3@x>", References: "<1@x>" }),
    mail({ Subject: "Re: Plan", References: "<1@x> <3@x>" }, "Köln\n"),
  ];
  const open = (home = new Home()) =>
    ReaderTerminal.open(home.folder("inbox", conversation, "cur: 1\n"), [
      "-format",
      "%(msg) %(putlit(thread))%{subject}",
    ]);

  it("searches and limits by words or by pick's switches", async () => {
    const reader = await open();
    await reader.moveTo("/ana plan\r", "3 Re");
    await reader.moveTo(";", "4 Re");
    await reader.moveTo(",", "3 Re");
    await reader.press("/zebra\r", "Nothing matches zebra.");
    await reader.press("lplan\r", "3 of 4 messages");
    await reader.press("l-search köln\r", "1 of 4 messages");
    await reader.press(KEY.escape, "+inbox  4 messages");
    expect(reader.cursorLine()).toBe(" 4 Re: Plan");
  });

  it("threads, folds, selects a thread whole, and sorts without renumbering", async () => {
    const home = new Home();
    const reader = await open(home);
    await reader.press("T", " 2 Aside\n 1 Plan\n 3 └ Re: Plan\n 4   └ Re: Plan");
    home.write("Mail/inbox/5", mail({ Subject: "Re: Plan", References: "<1@x>" }));
    await reader.waitFor(" 4 │ └ Re: Plan\n 5 └ Re: Plan");
    await reader.press("jz", " 2 Aside\n 1 [+3] Plan");
    await reader.press("t", "4 selected");
    await reader.press(`${KEY.escape}Tssend\r`, / 3 Re.*\n 4 Re.*\n 5 Re.*\n 2 Aside\n 1 Plan/);
    expect(home.read("Mail/inbox/1")).toBe(conversation[0]);
  });

  it("folds every thread on Z, selects a thread on Ctrl-T, and all that is listed on Ctrl-A", async () => {
    const reader = await open();
    await reader.press("Z", " 2 Aside\n 1 [+2] Plan");
    await reader.press(`ZG${control("t")}`, " 2 Aside\n▌1 Plan\n▌3 └ Re: Plan\n▌4   └ Re: Plan");
    await reader.press(control("a"), "4 selected");
    await reader.press(`${control("a")}laside\r`, "1 of 4 messages");
    await reader.press(`${control("a")}d`, "Deleted 2.");
  });

  it("unfolds and folds the long quotes of an open message on z, and leaves the list as it is", async () => {
    const quote = Array.from({ length: 14 }, (_, index) => `> quoted ${index}.\n`).join("");
    const reader = await ReaderTerminal.open(
      new Home().folder("inbox", [mail({}, `Hello\n${quote}Yes.\n`)]),
      [],
      { rows: 50 },
    );
    await reader.press("\r", "[9 quoted lines; z shows them]");
    await reader.press("z", /^ > quoted 3\.$/m);
    await reader.press("z", "[9 quoted lines");
    expect(reader.lines()[0]).not.toContain("threads");
  });

  it("takes threads and order from the profile's tmh: line", async () => {
    const reader = await open(new Home("tmh: -threads -reverse\n"));
    expect(reader.text()).toContain(" 1 Plan\n 3 └ Re: Plan\n 4   └ Re: Plan\n 2 Aside");
    expect(reader.lines()[0]).toContain("threads, reversed");
  });

  it("answers keys during slow work, and stops it on Esc", async () => {
    const reader = await ReaderTerminal.open(homeWithTopics(3));
    await reader.press(":folders | sleep 600\r", "Esc stops it.");
    await reader.moveTo("j", "Topic 2.");
    reader.type(KEY.escape);
    await reader.waitUntilGone("Esc stops it.");
    await reader.press("d", "Deleted 2.");
  });
});

describe("the prompt", () => {
  it("runs commands on the view, and shows other output in the pager", async () => {
    const home = homeWithTopics(12, "cur: 1\nunseen: 4-5\n").folder("lists", [mail()]);
    const reader = await ReaderTerminal.open(home);
    await reader.press(":scan unseen -format 'row %(msg)'\r", /2 of 12.*\n row 4\n row 5\n\n/);
    await reader.press(`${KEY.escape}:pick -subject 'Topic 1'\r`, "4 of 12");
    await reader.press(":refile `pick -subject 'Topic 7'` +lists\r", "Refiled 7 to +lists.");
    await reader.press(":folders\r", /lists +has +2 messages/);
    await reader.press("q:scan cur > listing\r:folder +lists\r", "+lists  2 messages");
    expect(home.read("listing")).toContain("Topic");
    await reader.press(":nonsense\r", "nonsense: unknown command");
  });

  it("edits, completes and recalls lines", async () => {
    const reader = await ReaderTerminal.open(homeWithTopics(2).folder("lists", []).folder("letters", []));
    await reader.press(":refil\t", "refile  refile-to");
    await reader.press(" -pres\t+l\t", "+letters  +lists");
    await reader.press("\t\t", ":refile -preserve +lists");
    await reader.press(`${control("u")}path${control("a")}mh${control("e")} +lists\r`, "Mail/lists");
    await reader.press(`:${KEY.up}`, ":mhpath +lists");
  });

  it("takes the user's keys, however their file was saved, and draws the help from them", async () => {
    const home = homeWithTopics(2);
    home.write("Mail/tmh.keys", "\ufeffc-X  mark -sequence todo  # put off\r\nd\r\n");
    const reader = await ReaderTerminal.open(home, [], { columns: 140, rows: 50 });
    await reader.press(`d${control("x")}`, "Added 1 to todo.");
    await reader.press("?", /C-x +put off/);
    expect(reader.text()).not.toMatch(/ d +delete/);
  });
});
