import { existsSync, renameSync, rmSync, utimesSync } from "node:fs";
import { expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { homeWithTopics, ReaderTerminal, topics } from "../support/reader.ts";

describeWith(["nmh"], "beside a running nmh", () => {
  it("does not run a line whose numbers came to mean other messages while it was typed", async () => {
    const home = homeWithTopics(5);
    rmSync(home.path("Mail/inbox/1"));
    const reader = await ReaderTerminal.open(home);
    await reader.press(":rmm 3", ":rmm 3");
    home.nmh(["folder", "-pack"]);
    await reader.press("\r", "not run");
    expect(home.numbers("inbox")).toEqual([1, 2, 3, 4]);
    await reader.press(":\x1b[A\r", "Deleted 3.");
  });

  it("shows deliveries, removals and changed sequences, and the cursor stays on its message", async () => {
    const home = homeWithTopics(5, "cur: 3\n").folder("other", []);
    const reader = await ReaderTerminal.open(home, [], { columns: 110 });
    home.nmh(["rcvstore", "+inbox"], { input: mail({ Subject: "Fresh" }) });
    await reader.waitFor(/6 N .*Fresh/);
    home.nmh(["rmm", "1"]);
    await reader.waitUntilGone("Topic 1.");
    home.nmh(["mark", "2", "-sequence", "flagged", "-nopublic"]);
    await reader.waitFor(/2 \* /);
    home.nmh(["rcvstore", "+other/new"], { input: mail() });
    await reader.waitFor(/ new +1 │/);
    expect(reader.cursorLine()).toContain("Topic 3.");
  });

  it("follows the cursor and the selection through a pack, and deletes the right messages", async () => {
    const home = homeWithTopics(6, "cur: 4\n");
    for (const number of [1, 2]) rmSync(home.path(`Mail/inbox/${number}`));
    const reader = await ReaderTerminal.open(home);
    await reader.moveTo("t", "Topic 5.");
    home.nmh(["folder", "-pack"]);
    await reader.waitFor(() => / 3 .*Topic 5\./.test(reader.cursorLine()));
    await reader.press("d", "Deleted 2.");
    expect(home.numbers("inbox").map((number) => home.read(`Mail/inbox/${number}`))).toEqual(
      [2, 4, 5].map((index) => topics(6)[index]),
    );
  });
});

it("refuses to refile the next message when the cursor's goes while the prompt is open", async () => {
  const home = homeWithTopics(3).folder("archive", []);
  const reader = await ReaderTerminal.open(home);
  await reader.press("oarch", "Refile to: arch");
  rmSync(home.path("Mail/inbox/1"));
  await reader.waitUntilGone("Topic 1.");
  await reader.press("\r", "another program has just");
  expect(home.numbers("archive")).toEqual([]);
});

it("closes a message that another program takes away, and opens no other", async () => {
  const home = homeWithTopics(2, "cur: 1\nunseen: 2\n");
  const reader = await ReaderTerminal.open(home);
  await reader.press("\r", "Subject: Topic 1.");
  rmSync(home.path("Mail/inbox/1"));
  await reader.waitFor("taken the message away");
  expect(home.read("Mail/inbox/.mh_sequences")).toContain("unseen: 2");
});

it("goes on when its folder is removed", async () => {
  const home = homeWithTopics(2).folder("other", [mail({ Subject: "Elsewhere" })]);
  const reader = await ReaderTerminal.open(home);
  rmSync(home.path("Mail/inbox"), { recursive: true });
  await reader.waitFor("No such file or directory");
  expect(reader.text()).toContain("No messages.");
  await reader.press("cother\r", "Elsewhere");
});

it("redraws when the format, the keys or the profile are saved", async () => {
  const home = homeWithTopics(1, "");
  const format = home.write("formats/mine", "first %(msg)\n");
  const profile = home.read(".mh_profile");
  home.write(".mh_profile", `${profile}tmh: -form ${format}\n`);
  const reader = await ReaderTerminal.open(home);
  expect(reader.cursorLine()).toBe(" first 1");

  renameSync(home.write("formats/new", "second %(msg)\n"), format);
  await reader.waitFor("second 1");
  home.write("formats/mine", "%(nope)\n");
  await reader.waitFor('unknown function "nope"');
  home.write("formats/mine", "third %(msg)\n");
  await reader.waitFor("third 1");
  home.write(".mh_profile", profile);
  await reader.waitFor("Topic 1.");
  home.write("Mail/tmh.keys", "d\nx rmm\n");
  await reader.waitFor("x delete");
});

it("counts unseen mail in the title, and tells the desktop of new mail as text", async () => {
  const home = homeWithTopics(2, "cur: 2\nunseen: 1\n", "Notify-Command: printf '%s\\n' >>told\n");
  home.folder("lists", []);
  const reader = await ReaderTerminal.open(home);
  await reader.waitFor(() => reader.output.includes("\x1b]2;(1) +inbox - tmh\x07"));
  await reader.press("N", "2 unseen");
  const hostile = mail({ From: '"-u $(touch ran)" <e@x>', Subject: "=?utf-8?q?`touch_ran`_=1B[2J_<b>?=" });
  home.write("Mail/lists/1", hostile);
  home.write("Mail/lists/.mh_sequences", "unseen: 1\n");
  await reader.waitFor(() => existsSync(home.path("told")) && home.read("told").includes("From"));
  expect(home.read("told")).toMatch(
    /^New message in \+lists\nFrom -u \$\(touch ran\): `touch ran` .?\[2J ‹b›\n$/u,
  );
  expect([home.read("told").includes("\x1b"), existsSync(home.path("ran"))]).toEqual([false, false]);
  reader.type("q");
  await reader.exited;
  expect(reader.output).toContain("\x1b]2;(2) +inbox - tmh\x07");
  expect(reader.output.lastIndexOf("\x1b[23;2t")).toBeGreaterThan(reader.output.lastIndexOf("- tmh"));
});

it("threads again when messages out of view change places", async () => {
  const reply = mail({ Subject: "Re: Plan", References: "<1@x>" });
  const messages = [mail({ Subject: "Plan", "Message-ID": "<1@x>" }), reply, ...topics(60)];
  const home = new Home().folder("inbox", messages, "cur: 62\n");
  // An old folder is not listed again as the watch begins.
  utimesSync(home.path("Mail/inbox"), 0, 1);
  const reader = await ReaderTerminal.open(home, ["-threads"], { rows: 8 });
  await reader.press("Z", "threads");
  for (const [from, to] of [
    ["2", "aside"],
    ["3", "2"],
    ["aside", "3"],
  ])
    renameSync(home.path(`Mail/inbox/${from}`), home.path(`Mail/inbox/${to}`));
  home.write("Mail/inbox/.mh_sequences", "flagged: 62\n");
  await reader.waitFor(/62 \*/);
  await reader.press("g", /\[\+1\] Plan.*\n +4 .*Topic 2\./);
});
