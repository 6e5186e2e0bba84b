import { expect, it } from "vitest";
import { SendmailHome } from "../compose/support.ts";

/** A home whose getent knows these users and groups, with a spool of its own. */
function systemWith(passwd: string, group: string, profile = "") {
  const home = new SendmailHome(profile);
  home.write("passwd", passwd);
  home.write("group", group);
  home.script("tools/getent", 'cat "$HOME/$1"');
  home.env.PATH = `${home.path("tools")}:${home.env.PATH}`;
  home.write("mts.conf", `${home.read("mts.conf")}mmdfldir: ${home.path("spool")}\n`);
  for (const name of ["ana", "ana.lock", ".hidden"]) home.write(`spool/${name}`, "");
  return home;
}

const ANA = "ana:x:1000:100::/home/ana:/bin/sh\n";

it("says and sends nothing when all is well", () => {
  const home = systemWith(ANA, "users:x:100:ana\n");
  expect(home.tmh(["conflict"])).toEqual({ out: "", err: "", status: 0 });
  home.tmh(["conflict", "-mail", "postmaster@example.org"]);
  expect(home.sent()).toEqual([]);
});

it("reports each kind of conflict", () => {
  const passwd = `${ANA}${ANA}bob:x:1001:999::/home/bob:/bin/sh\n`;
  const home = systemWith(passwd, "users:x:100:ana,ghost\nusers:x:101:\n", "Aliasfile: aliases");
  const aliases = home.write(
    "Mail/aliases",
    "team: a@example.org\r\nBob: b@example.org\r\nTEAM: c@example.org",
  );
  home.write("spool/gone\x1b", "");
  expect(home.tmh(["conflict"]).out.split("\n")).toEqual([
    `${aliases}:3: alias TEAM is defined twice, first at ${aliases}:1`,
    `${aliases}:2: alias Bob hides the login bob`,
    "duplicate user ana",
    "duplicate group users",
    "group users has the member ghost, who is no user",
    "user bob has the group 999, which does not exist",
    expect.stringMatching(/^mail drop .*spool\/gone[^\x1b]* belongs to nobody$/),
    "",
  ]);
});

it("takes other alias files and directories, and mails the report", () => {
  const home = systemWith(ANA, "users:x:100:\n");
  home.write("named", "an*: x@example.org\n");
  for (const path of ["spool/unsearched", "one/first", "two/second"]) home.write(path, "");
  const words = ["-search", "one", "-search", "two", "-mail", "postmaster@example.org", "named"];
  expect(home.tmh(["conflict", ...words])).toEqual({ out: "", err: "", status: 0 });
  const [{ to, text }] = home.sent();
  expect(to).toEqual(["postmaster@example.org"]);
  expect(text).toMatch(/alias an\* hides the login ana.*one\/first.*two\/second/s);
  expect(text).not.toContain("unsearched");
  expect(home.tmh(["conflict", "-search", "missing"]).err).toMatch(/unable to read missing: No such file/);
});
