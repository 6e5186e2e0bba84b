import { expect, it } from "vitest";
import { completeLine } from "../../../src/commands/prompt/complete.ts";
import { commandTable } from "../../../src/commands/table.ts";
import { numbered } from "../../support/folders.ts";
import { Home } from "../../support/home.ts";
import { Session } from "../../support/session.ts";

const home = new Home().folder("inbox", numbered([1]), "unseen: 1\nurgent: 1\n").folder("inbox/old", []);
home.folder("lists/nmh", numbered([1]), "useful: 1\n").folder("my lists", []);
for (const file of ["notes.txt", "now/a", "no more", "Mail/scan.mine"]) home.write(file, "");

/** The caret in each line marks where its word starts. */
it.each([
  ["^fli", ["flist", "flists"]],
  ["help ^refi", ["refile"]],
  ["refi ^-nol", ["-nolink"]],
  ["refile 1 ^+li", ["+lists", "+lists/nmh"]],
  ["refile ^'+my l", ["'+my lists'"]],
  ["refile ^@", ["@old"]],
  ["refile ^+~/no", ["+~/now/"]],
  ["refile -sr ^in", ["+inbox", "+inbox/old"]],
  ["rmm ^u", ["unseen", "urgent"]],
  ["rmm ^la", ["last"]],
  ["mark +lists/nmh -seq ^", ["useful"]],
  ["mark +missing -seq ^", []],
  ["new -mode ^f", ["fnext", "fprev"]],
  ["sortm -limit ^", []],
  ["scan -form ^scan.min", ["scan.mine"]],
  ["mark >^~/no", ["'~/no more'", "~/notes.txt", "~/now/"]],
  ["mark >> ^~/missing/", []],
  ["mark > out ^ur", ["urgent"]],
  ["rmm `mark -seq ^ur", ["urgent"]],
  ["mark | gr^", []],
  ["nonsense ^", []],
])("completes %s", async (marked, candidates) => {
  const completions = await completeLine(new Session(home).context, marked.replace("^", ""), commandTable);
  expect(completions).toEqual({ start: marked.indexOf("^"), candidates });
});
