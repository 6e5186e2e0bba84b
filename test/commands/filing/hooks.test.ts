import { expect, it } from "vitest";
import { numbered } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { ReaderSession, Session } from "../../support/session.ts";

/** Each hook notes its name, and each of its paths with the subject that is there. */
function hookedHome(profile = "") {
  const hooks = ["add", "del", "ref"].map((name) => `${name}-hook: ${process.env.HOME}/hook-${name}\n`);
  const home = new Home(hooks.join("") + profile).folder("inbox", numbered([2, 4, 6])).folder("old", []);
  for (const name of ["add", "del", "ref"]) {
    const note = `echo ${name} $(for file; do echo "\${file#$HOME/Mail/}" $(sed -n "s/^Subject: //p" "$file" 2>&-); done)`;
    home.script(`../hook-${name}`, `${note} >> "$HOME/log"`);
  }
  home.write("log", "");
  return home;
}

describeWith(["nmh"], "the hooks", () => {
  it.each([
    "rmm 2 4",
    "rmm 2 -unlink",
    "rmm 2 -rmmproc rm",
    "refile 2 4 +old",
    "refile -link 4 +old",
    "folder -pack",
  ])("hear of %s as from nmh", async (line) => {
    const [ours, theirs] = [hookedHome(), hookedHome()];
    await new Session(ours).must(line);
    theirs.nmh(line.split(" "));
    expect(ours.read("log")).toBe(theirs.read("log"));
  });
});

it("the hooks hear of undo, sortm and rmf", async () => {
  const home = hookedHome().folder("old", [mail({ Subject: "b" }), mail({ Subject: "a" })]);
  await new ReaderSession(home, 2).must("refile +old", "undo", "sortm +old -textfield subject -limit 0");
  await new Session(home).must("rmf +old");
  expect(home.read("log").trimEnd().split("\n")).toEqual([
    ...["ref inbox/2 m2 old/3 m2", "add inbox/2 m2", "del old/3 m2"],
    ...["ref old/2 a old/3", "ref old/1 b old/2", "ref old/3 a old/1"],
    ...["del old/1 a", "del old/2 b"],
  ]);
});

it.each([
  ["del-hook: false", "del-hook: false exited with status 1\n"],
  ["del-hook: /no/such/hook\nmsg-hook: The index is behind.", "The index is behind.\n"],
])("with %j, the work is done and the user is told once", async (profile, err) => {
  const home = new Home(profile).folder("inbox", numbered([1, 2]));
  expect(await new Session(home).run("rmm all")).toEqual({ out: "", err, status: 0 });
  expect(home.numbers("inbox")).toEqual([]);
});
