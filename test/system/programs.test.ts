import { expect, it } from "vitest";
import { Cancelled } from "../../src/base/errors.ts";
import { Pacer } from "../../src/base/pacer.ts";
import { commandLineOf } from "../../src/system/command-line.ts";
import { runForOutput } from "../../src/system/programs.ts";
import { Home } from "../support/home.ts";
import { Session } from "../support/session.ts";

const home = new Home();
const { context } = new Session(home);

it.each(["printf %s:", "X=1 printf '%s:'"])(
  "passes arguments to %s as text, never as shell syntax",
  async (entry) => {
    const { output } = await runForOutput(context, commandLineOf(entry, ["a b", "$(id);`id`"]));
    expect(`${output}`).toBe("a b:$(id);`id`:");
  },
);

it("tells how a program failed, and warns with what it complained of", async () => {
  const warnings: string[] = [];
  const listening = new Session(home, { warn: (message) => warnings.push(message) }).context;
  const failures = [];
  for (const script of ["echo oops >&2; exit 2", "kill $$", "true"]) {
    failures.push((await runForOutput(listening, ["sh", "-c", script])).failure);
  }
  expect([failures, warnings]).toEqual([
    ["exited with status 2", "was ended by SIGTERM", undefined],
    ["oops"],
  ]);
  await expect(runForOutput(context, ["./no-such-program"])).rejects.toThrow(
    "unable to run ./no-such-program: No such file",
  );
});

it("lets a program stop reading early", async () => {
  const { output } = await runForOutput(context, ["head", "-c", "2"], { input: "x".repeat(1 << 20) });
  expect(`${output}`).toBe("xx");
});

it("ends the program when the user stops the work", async () => {
  const escapeKey = new AbortController();
  const running = runForOutput(new Session(home, { pacer: new Pacer(escapeKey.signal) }).context, [
    "sleep",
    "60",
  ]);
  escapeKey.abort();
  await expect(running).rejects.toBeInstanceOf(Cancelled);
});

it.each(["mhparam", "/gone/nmh/mhparam", "/gone/nmh/mhparam Path | sed 1q; true", "sh -c 'mhparam Path'"])(
  "runs our own program for %s",
  async (entry) => {
    expect(`${(await runForOutput(context, commandLineOf(entry, ["Path"]))).output}`).toBe("Mail\n");
  },
);

it("prefers a program that is there to our own", async () => {
  home.script("bin/mhparam", "echo theirs");
  const env = { PATH: `${home.path("bin")}:${process.env.PATH}` };
  expect(`${(await runForOutput(context, ["mhparam"], { env })).output}`).toBe("theirs\n");
});
