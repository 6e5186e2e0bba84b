import { chmodSync } from "node:fs";
import { userInfo } from "node:os";
import { spawn } from "node-pty";
import { expect, it, onTestFinished } from "vitest";
import { Home, mail, TMH } from "../../support/home.ts";
import { until } from "../../support/receiving.ts";

/** A pty of the test's own, which is the only one that the `who` on the PATH names. */
async function loggedIn(mode: number) {
  const home = new Home();
  const pty = spawn("/bin/sh", ["-c", "stty raw -echo; tty; exec cat"], { cols: 60 });
  onTestFinished(() => pty.kill());
  let screen = "";
  pty.onData((text) => {
    screen += text;
  });
  await until(() => screen.includes("\n"));
  const path = screen.trim();
  chmodSync(path, mode);
  home.script("bin/who", `echo "${userInfo().username}  ${path.replace("/dev/", "")}  2020-03-02 14:10"`);
  home.env.PATH = `${home.path("bin")}:${home.env.PATH}`;
  /** Returns what rcvtty wrote on the terminal. */
  return async (words: string[], input = mail()) => {
    screen = "";
    expect((await home.start(TMH, ["rcvtty", ...words], { input }).done).status).toBe(0);
    pty.write("END");
    await until(() => screen.endsWith("END"));
    return screen.slice(0, -"END".length);
  };
}

it("announces a message in one line of the terminal's width, or by a format or a command", async () => {
  const rcvtty = await loggedIn(0o620);
  const [, line] = /^\r\n(.*)\r\n\x07$/.exec(await rcvtty([], mail({}, "word ".repeat(50))));
  expect(line).toMatch(/^[ \d]\d:\d\d: +\d+ Ana Lima +Budget review<<word/);
  expect(line.length).toBeLessThanOrEqual(60);
  expect(await rcvtty(["-nobell", "-nonewline", "-format", "%{folder} %{subject}", "-width", "12"])).toBe(
    "inbox Budget\r\n",
  );
  expect(await rcvtty(["grep", "-i", "^subj", "-nobell"])).toBe("\r\nSubject: Budget review\r\n");
  expect(await rcvtty(["nonesuch"])).toContain("Budget review<<Hello.");
});

it("lets no control character from mail reach the terminal", async () => {
  const rcvtty = await loggedIn(0o620);
  const hostile = mail({ Subject: "a\x1b]0;x\x07 =?utf-8?q?=1B[2J=C2=9B?=" }, "\x1b[31m\n");
  for (const words of [[], ["-format", "%(putlit(decode{subject}))"], ["cat"]]) {
    expect(await rcvtty(["-nobell", ...words], hostile)).toMatch(/^[ -~\r\n]*a.\]0;x[ -~\r\n]*$/);
  }
});

it("obeys mesg, or with -biff, biff", async () => {
  const rcvtty = await loggedIn(0o700);
  expect(await rcvtty([])).toBe("");
  expect(await rcvtty(["-biff"])).toContain("Budget review");
});
