import { statSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { contents, ENVELOPE, mbox, mmdf, numbered, withLittleSpace } from "../../support/receiving.ts";

describeWith(["nmh"], "packf beside nmh's", () => {
  const messages = [
    mail({}, "From x\n>From y\n\x01\x01\x01\x01\nNot From z\n\n"),
    `Return-Path: <ravi@example.org>\n${mail()}`,
    `X-Envelope-From: ravi@example.org Mon Mar  2 14:10:00 2020\n${mail()}`,
    ENVELOPE + mail(),
  ];
  it.each([[["+old"]], [["+old", "-mmdf"]], [["+old", "2-3", "-mmdf", "-mbox"]]])(
    "ends the same with %j",
    (words) => {
      const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
        const home = new Home("Previous-Sequence: pseq\nMsg-Protect: 640").folder("old", messages);
        const results = [home[program](["packf", ...words]), home[program](["packf", ...words])];
        const file = home.read("msgbox").replace(/\d\d:\d\d:\d\d(?! 2020| \+)/g, "now");
        const sequences = home.read("Mail/old/.mh_sequences").split("\n").sort();
        return [results, file, statSync(home.path("msgbox")).mode, sequences, home.read("Mail/context")];
      });
      expect(ours).toEqual(theirs);
    },
  );
});

describe("packf", () => {
  it.each([
    ["mbox", mbox([mail()]).trimEnd()],
    ["MMDF", mmdf([mail()])],
  ])("keeps messages apart in an %s file, whatever newlines are missing", (_, file) => {
    const home = new Home().folder("inbox", [mail().trimEnd(), mail()]);
    home.write("packed", file);
    home.tmh(["packf", "-file", "packed"]);
    home.tmh(["inc", "-file", "packed", "+back"]);
    expect(contents(home, "back")).toEqual([mail(), mail(), mail()]);
  });

  it.each([
    [mmdf([mail()]), "is in mmdf format, not mbox"],
    ["My notes\n", "not an mbox or MMDF file"],
  ])("does not add to a file of another kind", (file, complaint) => {
    const home = new Home().folder("inbox", [mail()]);
    home.write("msgbox", file);
    expect(home.tmh(["packf", "-mbox"]).err).toContain(complaint);
    expect(home.read("msgbox")).toBe(file);
  });

  it("leaves the file as it was on a full disk", async () => {
    const home = new Home().folder("inbox", numbered(3, 50_000));
    home.write("msgbox", mbox([mail()]));
    expect((await withLittleSpace(home, 100, ["packf"])).err).toMatch(/unable to write .*msgbox/);
    expect(home.read("msgbox")).toBe(mbox([mail()]));
  });
});
