import { expect, it } from "vitest";
import { Home } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { TerminalSession } from "../../support/terminal.ts";

const HEADER = "From: me\n  again\nTo:\ncc: \nSubject:\n--------\n";

describeWith(["nmh"], "prompter beside nmh's", () => {
  it.each([
    [HEADER, "a@b\\\n c@d\\\ne@f\n\n  hi\nbody\n.\nmore\n", []],
    [`${HEADER}old\n`, "a\n\nhi\nbody\n", []],
    [`${HEADER}old\n`, "a\n\nhi\nbody\n.\nx\n", ["-noprepend", "-doteof"]],
    [`${HEADER}old\n`, "a\n\nhi\nbody\n", ["-noprepend", "-rapid"]],
    [HEADER, "a\n", []],
    ["To:\n\nold\n", "a\nb\n", ["-rapid"]],
  ])("prints and saves the same for %j, given %j and %j", (draft, input, switches) => {
    const home = new Home();
    const [ours, theirs] = [home.write("ours", draft), home.write("theirs", draft)];
    const expected = home.nmh(["prompter", ...switches, theirs], { input });
    expect(home.tmh(["prompter", ...switches, ours], { input })).toEqual(expected);
    expect(home.read("ours")).toBe(home.read("theirs"));
  });
});

it("keeps the body under -nobody, and prints none of its controls", () => {
  const home = new Home();
  const draft = home.write("draft", "Subject: \x1b[2J\r\nTo:\r\n--------\r\n\x1b]0;x\x07\r\n");
  expect(home.tmh(["prompter", draft], { input: "a\n" }).out).not.toContain("\x1b");
  home.tmh(["prompter", "-nobody", draft], { input: "more\n" });
  expect(home.read("draft")).toBe("Subject: \x1b[2J\nTo: a\n--------\n\x1b]0;x\x07\n");
});

it("leaves the draft alone after Ctrl-C in a field", async () => {
  const home = new Home();
  const session = new TerminalSession(home, ["prompter", home.write("draft", HEADER)]);
  await session.waitFor("To:");
  session.type("\x03");
  expect((await session.exited).exitCode).toBe(130);
  expect(home.read("draft")).toBe(HEADER);
});

it("takes other editing keys, and ends the body at Ctrl-D", async () => {
  const home = new Home();
  const words = ["prompter", "-erase", "#", "-kill", "\\041", home.write("draft", "To:\n--------\n")];
  const session = new TerminalSession(home, words);
  await session.waitFor("To:");
  session.type("wrong!anb#a\r");
  await session.waitFor("--------");
  session.type("one\rtwo\r\x04");
  await session.exited;
  expect(home.read("draft")).toBe("To: ana\n--------\none\ntwo\n");
});
