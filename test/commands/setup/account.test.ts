import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type Dovecot, PASSWORD } from "../../support/dovecot.ts";
import { Home, mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { ReaderTerminal } from "../../support/reader.ts";
import { startSmtpServer } from "../../support/smtp-server.ts";
import { namedMessage, startSyncDovecot } from "../../support/sync/account.ts";
import { OtherClient } from "../../support/sync/other-client.ts";
import { autoconfigXml, startWebServer } from "../../support/web-server.ts";

const MAIN = "Account-main: imaps://test@example.org@127.0.0.1:1 -sync\n";
const WORK = "Account-work: imaps://dana@corp.example@127.0.0.1:1 +work -sync\n";

describeWith(["dovecot-imapd"], "adding an account", () => {
  let dovecot: Dovecot;
  let users = 0;
  beforeAll(async () => {
    dovecot = await startSyncDovecot("full");
  });
  afterAll(() => dovecot.stop());

  async function provider(profile = `#: my own  comment\n${MAIN}`) {
    const address = `dana${++users}@corp.example`;
    const smtp = await startSmtpServer({
      allowInsecureAuth: true,
      onAuth: ({ username, password }, _session, done) =>
        password === PASSWORD ? done(null, { user: username }) : done(new Error("Wrong password")),
    });
    const xml = autoconfigXml(["127.0.0.1", dovecot.ports.imap, "plain"], ["127.0.0.1", smtp.port, "plain"]);
    const web = await startWebServer((_request, response) => response.end(xml));
    const home = new Home(profile);
    home.env.TMH_AUTOCONFIG_URL = `${web.url}/`;
    const tmh = (...words: string[]) => home.start(TMH, words).done;
    const storePassword = (password: string) =>
      home.write(".netrc", `machine 127.0.0.1 login ${address} password ${password}\n`, 0o600);
    return { address, smtp, web, home, tmh, storePassword };
  }

  it("needs only the address, and then a reply keeps to that account", async () => {
    const { address, smtp, home, tmh, storePassword } = await provider();
    const before = home.read(".mh_profile");
    storePassword(PASSWORD);
    const phone = await OtherClient.connect(dovecot.ports.imap, address);
    await phone.add("INBOX", namedMessage("plan", { To: address }));

    expect(await tmh("account", "-add", address, "-nointeractive")).toMatchObject({ status: 0, err: "" });
    expect(home.read(".mh_profile").startsWith(before)).toBe(true);
    expect((await tmh("sync", "-account", "corp")).err).toBe("");
    await tmh("repl", "+corp", "1", "-nowhatnowproc");
    expect((await tmh("send", "-draft")).err).toBe("");
    await tmh("sync", "-account", "corp");
    expect(smtp.deliveries).toMatchObject([{ from: address, to: ["ana@example.org"] }]);
    expect(home.numbers("corp/outbox")).toEqual([1]);
    expect(await phone.list("Sent")).toHaveLength(1);
    expect((await tmh("account")).out).toMatch(
      new RegExp(
        `^corp\n  Address +${address}\n.*\n  Folders +\\+corp \\+corp/outbox.*\n  Last sync +\\w{3}, `,
        "m",
      ),
    );

    expect((await tmh("account", "-remove", "corp")).status).toBe(0);
    expect(home.read(".mh_profile").replace("refile: -retainsequences\n", "")).toBe(before);
    expect([home.numbers("corp"), await phone.list("INBOX")]).toEqual([[1], ["plan"]]);
    phone.client.close();
  });

  it.each([
    ["+corp", MAIN, ""],
    ["+inbox", "", WORK],
  ])("gives an address that is added again its %s back, and loses no mail", async (inbox, before, later) => {
    const { address, home, tmh, storePassword } = await provider(before);
    const name = before ? "corp" : "main";
    storePassword(PASSWORD);
    const phone = await OtherClient.connect(dovecot.ports.imap, address);
    for (const subject of ["a", "b"]) await phone.add("INBOX", namedMessage(subject));
    await tmh("account", "-add", address, "-nointeractive");
    await tmh("sync", "-account", name);
    await tmh("account", "-remove", name);
    await tmh("rmm", inbox, "1");
    home.write(".mh_profile", home.read(".mh_profile") + later);

    const { out } = await tmh("account", "-add", address, "-nointeractive");
    expect(out).toContain(`Added account ${name}. Its mail comes to ${inbox}.`);
    await tmh("sync", "-account", name);
    expect(home.numbers(inbox.slice(1))).toHaveLength(2);
    expect(await phone.list("INBOX")).toEqual(["a", "b"]);
    phone.client.close();
  });

  it("writes nothing if a login fails", async () => {
    const { address, home, tmh, storePassword } = await provider();
    const before = home.read(".mh_profile");
    storePassword("wrong");
    const { status, err } = await tmh("account", "-add", address, "-name", "work", "-nointeractive");
    expect([status, err]).toEqual([1, expect.stringContaining("Nothing was written.")]);
    expect(home.read(".mh_profile")).toBe(before);
  });

  it("refuses a name whose identity has an address that only contains the new one", async () => {
    const { address, home, tmh, storePassword } = await provider();
    const before = `${home.read(".mh_profile")}Identity-work: Jo <jo${address}>\n`;
    home.write(".mh_profile", before);
    storePassword(PASSWORD);
    const { status, err } = await tmh("account", "-add", address, "-name", "work", "-nointeractive");
    expect([status, err]).toEqual([1, expect.stringContaining("Identity-work has another address")]);
    expect(home.read(".mh_profile")).toBe(before);
  });

  it("keeps the bytes of a profile with a BOM and CRLF", async () => {
    const { address, home, tmh, storePassword } = await provider();
    const before = `\ufeff${home.read(".mh_profile").replaceAll("\n", "\r\n")}refile: -link`;
    const path = home.write(".mh_profile", before);
    storePassword(PASSWORD);
    expect((await tmh("account", "-add", address, "-nointeractive")).status).toBe(0);
    await tmh("account", "-remove", "CORP");
    expect(readFileSync(path, "utf8")).toBe(`${before}\r\n`);
  });

  it("works at the reader's prompt, and looks nothing up until the user agrees", async () => {
    const { address, web, home } = await provider("");
    const reader = await ReaderTerminal.open(home, [], { columns: 120 });
    await reader.press(`:account -add ${address}\r`, "Look them up?");
    expect(web.requests).toEqual([]);
    await reader.press("y\r", "Use these servers?");
    await reader.press("y\r", "(y/n/f)");
    await reader.press("t\r", /f\): t\n.*\(y\/n\/f\)/);
    await reader.press("y\r", "Password for");
    await reader.press(`${PASSWORD}\r`, "Keep the password");
    // The reader would log in at once, and find no password.
    expect(home.read(".mh_profile")).not.toContain("Account-");
    await reader.press("y\r", "Press any key");
    await reader.press(" ", "▾main");
    await reader.press(":account -remove main\r", "Remove account main?");
    await reader.press("y", "Removed account main.");
    await reader.waitUntilGone("▾main");
    expect(reader.output).not.toContain(PASSWORD);
  });

  it("never looks up piped answers to install-mh", async () => {
    const { web, home } = await provider();
    const options = { input: "sam@corp.example\nSam\n\n\ny\n", env: { MH: home.path("other-profile") } };
    expect((await home.start(TMH, ["install-mh"], options).done).status).toBe(0);
    expect(web.requests).toEqual([]);
  });
});

it("gives Microsoft's hosts OAuth when they are typed", () => {
  const home = new Home();
  const input = "sam@corp.example\nSam\noutlook.office365.com\nsmtp.office365.com\n\ny\n";
  home.tmh(["install-mh"], { input, env: { MH: home.path("new") } });
  expect(home.read("new").match(/-saslmech xoauth2 -authservice outlook/g)).toHaveLength(2);
});

it("keeps an account while its mail is queued, which would otherwise leave by another's server", () => {
  const sending = "Identity-work: dana@corp.example\nsendfrom-dana@corp.example: -server 127.0.0.1 -port 1\n";
  const home = new Home(MAIN + WORK + sending).folder("work", [mail()]);
  home.tmh(["repl", "+work", "1", "-nowhatnowproc"]);
  home.tmh(["send", "-draft", "-at", "2h"]);
  const before = home.read(".mh_profile");
  const { status, err } = home.tmh(["account", "-remove", "work"]);
  expect([status, err]).toEqual([1, expect.stringContaining('run "queue -cancel 1"')]);
  expect(home.read(".mh_profile")).toBe(before);
  home.tmh(["queue", "-cancel", "1"]);
  expect(home.tmh(["account", "-remove", "work"]).status).toBe(0);
});

it("says that the default sender stays when its account is removed", () => {
  const home = new Home(`${WORK}\nAccount-own: imaps://test@example.org@127.0.0.1 -sync\n`);
  expect(home.tmh(["account", "-remove", "work"]).out).toMatch(/on the server\.\n$/);
  expect(home.tmh(["account", "-remove", "own"]).out).toContain("You still write as test@example.org");
});

describe("an account with no Identity line", () => {
  const headerOf = (home: Home, ...words: string[]) => {
    home.tmh([...words, "-nowhatnowproc"]);
    return home
      .read(`Mail/drafts/${home.numbers("drafts").at(-1)}`)
      .split("\n---")[0]
      .match(/^(From|Cc|Fcc): .+/gim);
  };

  it("answers from its login, even mail that names another account", () => {
    const messages = [
      mail({ To: "list@lists.example" }),
      mail({ To: "test@example.org, dana@corp.example" }),
    ];
    const home = new Home(MAIN + WORK).folder("work", messages);
    const expected = ["From: Test User <dana@corp.example>", "Fcc: +work/outbox"];
    expect(headerOf(home, "repl", "+work", "1", "-nocc", "me")).toEqual(expected);
    expect(headerOf(home, "repl", "+work", "2", "-group", "-nocc", "me")).toEqual(expected);
    expect(headerOf(home, "forw", "+work", "1")).toEqual(expected);
  });

  it("keeps its sent mail apart when the user's form names +outbox", () => {
    const home = new Home(MAIN + WORK).folder("work", [mail()]);
    home.write("Mail/replcomps", "From: %(localmbox)\nTo: %{from}\nFcc: +outbox\n--------\n");
    expect(headerOf(home, "repl", "+work", "1")).toContain("Fcc: +work/outbox");
  });

  it("is named by doctor until it has a server of its own", () => {
    const send = "send: -mts smtp -server smtp.example.org -tls -sasl -user test@example.org\n";
    const { out, status } = new Home(MAIN + WORK + send).tmh(["doctor"]);
    expect([status, out.replace(/\s+/g, " ")]).toEqual([
      1,
      expect.stringContaining("account work cannot send"),
    ]);
    const own = "sendfrom-dana@corp.example: -server smtp.corp.example -user dana@corp.example\n";
    expect(new Home(MAIN + WORK + send + own).tmh(["doctor"]).out).not.toContain("cannot send");
  });
});
