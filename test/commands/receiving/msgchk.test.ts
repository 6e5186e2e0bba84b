import { utimesSync } from "node:fs";
import { expect, it } from "vitest";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { mbox } from "../../support/receiving.ts";

describeWith(["nmh"], "msgchk beside nmh's", () => {
  const [earlier, later] = [1_500_000_000, 1_600_000_000];
  it.each([
    ["no drop", undefined, earlier, []],
    ["an empty drop", "", earlier, []],
    ["new mail", mbox([mail()]), later, []],
    ["old mail", mbox([mail()]), earlier - 1, ["-nodate"]],
    ["-nonotify", mbox([mail()]), later, ["-nonotify", "mail"]],
    ["-notify", "", later, ["-nonotify", "all", "-notify", "nomail"]],
    ["other users", mbox([mail()]), later, ["nobody", "daemon"]],
  ])("says the same for %s", (_, content, modified, words) => {
    const home = new Home();
    home.env.MHMTSCONF = home.write("mts.conf", `mmdfldir: ${home.dir}\nmmdflfil: drop\n`);
    if (content !== undefined) utimesSync(home.write("drop", content), earlier, modified);
    expect(home.tmh(["msgchk", ...words])).toEqual(home.nmh(["msgchk", ...words]));
  });
});

it("msgchk looks where inc would, be that a Maildir", () => {
  const home = new Home("MailDrop: ~/md");
  home.write("md/cur/a:2,S", mail());
  home.write("md/new/b", mail());
  expect(home.tmh(["msgchk"])).toEqual({ out: "You have new mail waiting\n", err: "", status: 0 });
});
