import { readFileSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { Home, TMH } from "../../support/home.ts";
import { Session } from "../../support/session.ts";
import { startSmtpServer } from "../../support/smtp-server.ts";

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

it("names each bad line of tmh.keys and tmh.theme, and a theme that is missing", () => {
  const home = new Home(`tmh: -theme sepia\n${SOUND}`);
  home.write("Mail/tmh.keys", "Foo  archive\nd\n[reveiw]\n");
  home.write("Mail/tmh.theme", "date red\ncursor 256\n");
  const { out, status } = home.tmh(["doctor"]);
  expect(out.match(/^PROBLEM.*/gm)).toEqual([
    expect.stringMatching(/keys .*tmh\.keys:1: there is no key called "Foo"/),
    expect.stringMatching(/keys .*tmh\.keys:3: unknown screen/),
    expect.stringMatching(/theme .*no theme called "sepia"/),
    expect.stringMatching(/theme .*tmh\.theme:2: /),
  ]);
  expect(status).toBe(1);
});

it("names each line of tmh.keys whose command could not run", () => {
  const home = new Home(SOUND);
  const lines = [
    "x+a  mark-read ; archiv",
    "x+b  mark-read ; arcive  # file it",
    "x+c  repl -gruop",
    "x+d  refile `pcik -from ana` +old",
    "x+e  limit 'kite",
    "x+f  discard",
    "x+g  refile `pick -from ana` +old",
    "[review]",
    "D  discard",
    "T  attach notes.txt",
    "X  sned",
  ];
  home.write("Mail/tmh.keys", lines.join("\n"));
  const { out, status } = home.tmh(["doctor"]);
  expect(out.match(/^PROBLEM.*/gm)).toEqual([
    expect.stringMatching(/tmh\.keys:2: unknown command "arcive".*archive/),
    expect.stringMatching(/tmh\.keys:3: .*-gruop/),
    expect.stringMatching(/tmh\.keys:4: unknown command "pcik"/),
    expect.stringMatching(/tmh\.keys:5: unmatched '/),
    expect.stringMatching(/tmh\.keys:6: unknown command "discard"/),
    expect.stringMatching(/tmh\.keys:10: attach takes no arguments/),
    expect.stringMatching(/tmh\.keys:11: unknown command "sned"/),
  ]);
  expect(status).toBe(1);
});

it("finds nothing wrong in a copy of the default keys", () => {
  const home = new Home(SOUND);
  home.write("Mail/tmh.keys", readFileSync(new URL("../../../etc/tmh.keys", import.meta.url)));
  expect(home.tmh(["doctor"]).out).toMatch(/^ok +keys +every key, screen and command/m);
});

it("notes a poor terminal and locale without failing", () => {
  const { out, status } = new Home(SOUND).tmh(["doctor"], { env: { TERM: "unheard-of", LC_ALL: "C" } });
  expect(out).toMatch(/note +terminal[\s\S]*note +locale/);
  expect(status).toBe(0);
});

it("reports every bad line, missing form and missing editor", () => {
  const lines = [
    ...[
      "scan: -nonsense",
      "pick: -rubbish",
      "show: -form mhl.lost",
      "inc: -form scan.lost",
      "Unseen-Sequnce: u",
    ],
    ...[
      "repl: -form lost1 -filter lost2 -editor ed1",
      "comp: -form lost3",
      "vi-next: ed2",
      "numbers: -form lost4",
    ],
    ...[
      "Editor: ed3",
      "rmmproc: gone1",
      "add-hook: /gone2",
      "Poll-Interval: often",
      "Server-Timeout: eons",
      "Account-a: imaps://h -odd1",
      "Account-b: imaps://h -odd2",
      "sendfrom-x.org: -odd3",
      "Identity-a: a@b.c -odd4",
      "Identity-b: b@b.c -signature odd5",
      "Search-a: after:odd6",
    ],
  ];
  const home = new Home(`${lines.join("\n")}\n`);
  symlinkSync(TMH, home.path("scan"));
  symlinkSync("scan", home.path("numbers"));
  const { out } = home.tmh(["doctor"], { env: { PATH: `${home.dir}:${process.env.PATH}` } });
  const culprits =
    "nonsense rubbish mhl.lost scan.lost lost1 lost2 lost3 lost4 ed1 ed2 ed3 gone1 gone2 often eons odd1 odd2 odd3 odd4 odd5 odd6";
  expect(culprits.split(" ").filter((word) => !out.includes(word))).toEqual([]);
  expect(out).toContain("did you mean unseen-sequence?");
});

it("counts our own programs as there", () => {
  const home = new Home(
    `Editor: prompter\nlproc: show\nmhlproc: /gone/lib/nmh/mhl\n${SOUND.replace("Editor", "#")}`,
  );
  expect(home.tmh(["doctor"]).out).not.toMatch(/^(note|PROBLEM)/m);
});

it("with -connect, tries each server and sends nothing", async () => {
  const [server, gone] = [await startSmtpServer(), await startSmtpServer()];
  await gone.close();
  const profile = `send: ${server.switches}\nAccount-a: imap://me@127.0.0.1:${gone.port}\nPassword-Command: echo x\n`;
  const { out, status } = await new Session(new Home(profile)).run("doctor -connect");
  expect(out).toMatch(
    new RegExp(`PROBLEM +server .*${gone.port}.*\\n.*Account-a line.\\nok +server +connected to 127.0.0.1`),
  );
  expect([status, server.deliveries]).toEqual([1, []]);
});
