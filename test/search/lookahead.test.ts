import { availableParallelism } from "node:os";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { type Expression, parseExpression } from "../../src/search/expression.ts";
import { Lookahead } from "../../src/search/lookahead.ts";
import { Home, mail } from "../support/home.ts";

describe.runIf(availableParallelism() > 1)("searching on a spare core", () => {
  it("settles plain cases, and leaves those that need a warning", async () => {
    const russian = Buffer.from(mail({ Subject: "\xd2\xc9\xd3" }), "latin1");
    const home = new Home().folder("inbox", [russian, mail(), mail({ Date: "never" })]);
    const expression = parseExpression([
      { name: "before", value: "today" },
      { name: "and", value: undefined },
      { name: "subject", value: "рис" },
    ]) as Expression;
    const numbers = [1, 2, 3, 4, ...Array(5000).fill(2)];
    const directory = home.path("Mail/inbox");
    const lookahead = new Lookahead({ directory, numbers, expression, fallbackCharset: "koi8-r" });
    onTestFinished(() => lookahead.stop());
    await vi.waitFor(() => expect(lookahead.verdict(0)).toBe(true), { timeout: 20_000 });
    expect([1, 2, 3].map((index) => lookahead.verdict(index))).toEqual([false, undefined, undefined]);
  });
});
