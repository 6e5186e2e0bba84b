import { expect, it } from "vitest";
import { Home } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";

describeWith(["nmh"], "ap and dp, beside nmh", () => {
  const home = new Home();

  it.each([
    [["ap", "Ana J. Lima <a@b> (work), h!u", "team: c at d;", "@r:a@b"]],
    [["ap", "a b", "zoë@b", "a@b"]],
    [["ap", "-width", "5", "abcdefgh@b"]],
    [["ap", "-format", "%(width) %(mbox{text})/%(host{text})", "a@b, c"]],
    [["ap"]],
    [["dp", "2 Mar 99 4:10 PDT", "soon", ""]],
    [["dp", "-width", "0", "-format", "%(clock{text})\\n", "Mon Mar  2 14:10:05 2020"]],
    [["dp"]],
  ])("agrees on %j", (words) => expect(home.tmh(words)).toEqual(home.nmh(words)));

  it("takes mmh's switches, and needs no profile", () => {
    const env = { HOME: home.path("nowhere") };
    const words = ["ap", "-normalize", "-nonormalize", "-form", "=%(host{text})", "a@b"];
    expect(home.tmh(words, { env })).toEqual({ out: "b\n", err: "", status: 0 });
  });
});
