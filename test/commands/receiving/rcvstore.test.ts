import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Home, mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { contents, ENVELOPE, numbered, unseen, withLittleSpace } from "../../support/receiving.ts";

describeWith(["nmh"], "rcvstore beside nmh's", () => {
  it.each([
    ["", ENVELOPE + mail({}, "\0From x\r\n.")],
    ["", ""],
    ["-nounseen -sequence a -sequence b", mail()],
    ["-zero -nopublic -sequence a", mail()],
    ["+new", mail()],
    ["+new -nocreate", mail()],
  ])("ends the same with %j", (switches, input) => {
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const home = new Home().folder("inbox", { 4: mail() }, "cur: 4\na: 4\n");
      const result = home[program](["rcvstore", ...(switches.match(/\S+/g) ?? [])], { input });
      const folder = home.store().hasFolder("+new") ? "new" : "inbox";
      const sequences = home.read(`Mail/${folder}/.mh_sequences`).split("\n").sort();
      const state = [result, contents(home, folder), sequences, home.read("Mail/context")];
      return JSON.stringify(state).replaceAll(home.dir, "~");
    });
    expect(ours).toBe(theirs);
  });
});

describe("rcvstore", () => {
  it("loses no message and no unseen mark when many run at once", async () => {
    const home = new Home();
    await Promise.all(numbered(8).map((input) => home.start(TMH, ["rcvstore"], { input }).done));
    expect([contents(home).sort(), unseen(home)]).toEqual([numbered(8), "1-8"]);
  });

  it("fails and stores nothing on a full disk, or with a bad sequence name, so that the mail is tried again", async () => {
    const home = new Home();
    expect((await withLittleSpace(home, 1, ["rcvstore"], numbered(1, 5000)[0])).status).toBe(1);
    expect(home.tmh(["rcvstore", "-sequence", "all"], { input: mail() }).status).toBe(1);
    expect(readdirSync(home.path("Mail/inbox"))).toEqual([]);
  });
});

it("gives new mail no mark that a removed message left behind", () => {
  const home = new Home().folder("inbox", [mail()], "flagged: 1-2\nunseen: 2\n");
  home.tmh(["rcvstore", "-nounseen"], { input: mail() });
  expect(home.read("Mail/inbox/.mh_sequences")).toBe("flagged: 1\n");
});

it("leaves no empty sequences file in a new folder, nor does refile", () => {
  const home = new Home().folder("inbox", [mail()]);
  home.tmh(["rcvstore", "+stored", "-nounseen"], { input: mail() });
  home.tmh(["refile", "1", "+filed"]);
  expect(["stored", "filed"].map((name) => readdirSync(home.path(`Mail/${name}`)))).toEqual([["1"], ["1"]]);
});
