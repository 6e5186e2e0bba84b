import { expect, it } from "vitest";
import { Home } from "../support/home.ts";

const SOUND =
  "Editor: true\nsend: -mts smtp -server mail.example.org -tls\nAccount-a: imaps://me@mail.example.org\n";

it("finds nothing wrong with a sound set-up", () => {
  const { out, status } = new Home(SOUND).tmh(["doctor"]);
  expect(
    out
      .trimEnd()
      .split("\n")
      .filter((line) => !line.startsWith("ok ")),
  ).toEqual([]);
  expect(status).toBe(0);
});

it.each([
  ["scan: -nonsense\n", /PROBLEM +switches .*\.mh_profile:\d+: scan: -nonsense unknown/],
  ["tmh: -form broken\n", /PROBLEM +formats .*broken:1:\d+: unknown function/],
  ["repl: -form broken\n", /PROBLEM +templates .*broken:1:\d+: unknown function/],
  ["Editor: no-such-editor\n", /PROBLEM +editor +no-such-editor is not there/],
  ["send: -mts sendmail -sendmail /no/such\n", /PROBLEM +sending +\/no\/such is not there/],
  ["Account-b: http://example.org\n", /PROBLEM +receiving .*Account-b: expected a URL/],
  ["Path: Elsewhere\n", /PROBLEM +profile .*no directory .*Elsewhere/],
])("says how to mend %j", (line, expected) => {
  const home = new Home(line + SOUND);
  home.write("Mail/broken", "%(nonsense)");
  const { out, status } = home.tmh(["doctor"]);
  expect(out).toMatch(expected);
  expect(out).toContain("To mend it");
  expect(status).toBe(1);
});

it("notes a poor terminal and locale without failing", () => {
  const { out, status } = new Home(SOUND).tmh(["doctor"], { env: { TERM: "unheard-of", LC_ALL: "C" } });
  expect(out).toMatch(/note +terminal[\s\S]*note +locale/);
  expect(status).toBe(0);
});

it("names the profile's programs that only nmh runs", () => {
  const { out, status } = new Home(`Del-Hook: /bin/true\nmhlproc: mine\n${SOUND}`).tmh(["doctor"]);
  expect(out).toMatch(/note +hooks +tmh does not run the profile's del-hook, mhlproc\n/);
  expect(status).toBe(0);
});
