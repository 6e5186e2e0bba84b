import { symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { Home, mail, TMH } from "../support/home.ts";
import { homeWithTopics, ReaderTerminal } from "../support/reader.ts";

it("runs the command that a link to it is named after", () => {
  const home = homeWithTopics(2);
  symlinkSync(TMH, home.path("scan"));
  expect(home.run(home.path("scan"), ["-format", "%(msg)"]).out).toBe("1\n2\n");
});

it("stops quietly when its reader goes away", () => {
  const home = homeWithTopics(300);
  const { out, err } = home.run("sh", [
    "-c",
    `${TMH} scan -width 9000 -format '%(msg)%5000{subject}' | head -c 8`,
  ]);
  expect({ out, err }).toEqual({ out: "1Topic 1", err: "" });
});

it("names the file, line and cause of a broken profile", () => {
  const home = new Home();
  home.write(".mh_profile", "Path: Mail\nEditor vi\n");
  expect(home.tmh(["scan"])).toMatchObject({
    status: 1,
    err: `scan: ${home.path(".mh_profile")}:2: expected "name: value", but found "Editor vi"\n`,
  });
});

it("tells a mistyped command from a message", async () => {
  const session = new ReaderTerminal(homeWithTopics(1), ["scna"]);
  expect((await session.exited).exitCode).toBe(1);
  expect(session.text()).toContain('scna is no command or message; "tmh help" lists the commands');
});

it("follows a link of the user's own naming to its command, and reads that name's line of the profile", () => {
  const home = new Home("scan: -reverse\nnumbers: -format %(msg)\nbroken: -nonsense\n").folder("inbox", [
    mail(),
    mail(),
  ]);
  symlinkSync(TMH, home.path("Mail/scan"));
  symlinkSync("Mail/scan", home.path("numbers"));
  symlinkSync("numbers", home.path("broken"));
  expect(home.run(home.path("numbers"), []).out).toBe("1\n2\n");
  expect(home.run(home.path("broken"), []).err).toMatch(/^broken: .*broken: -nonsense unknown/);
});

it("tells a front end which MH it is, and where its programs are", () => {
  const home = new Home();
  const libdir = home.tmh(["mhparam", "libdir"]).out.trim();
  expect(home.run(`${libdir}/install-mh`, ["-version"]).out).toMatch(
    /^install-mh -- nmh-1.8-compatible \(tmh \S+\)\n$/,
  );
});
