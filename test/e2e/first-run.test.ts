import { readdirSync, rmSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { readAccounts } from "../../src/net/accounts/accounts.ts";
import { parseNetrc } from "../../src/net/auth/netrc.ts";
import { type Dovecot, PASSWORD, startDovecot } from "../support/dovecot.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { ReaderTerminal } from "../support/reader.ts";

function emptyHome() {
  const home = new Home();
  for (const name of readdirSync(home.dir)) rmSync(home.path(name), { recursive: true });
  return home;
}

it("offers the demo with no profile, and leaves nothing behind", async () => {
  const home = emptyHome();
  const reader = new ReaderTerminal(home, [], { columns: 110 });
  await reader.waitFor("Your choice");
  await reader.press("d\r", / kites +2/);
  await reader.press("\r", "Subject: Start here");
  await reader.press("d", "Deleted 10.");
  await reader.press("i", "No new mail.");
  reader.type("qq");
  expect((await reader.exited).exitCode).toBe(0);
  expect(readdirSync(home.dir)).toEqual([]);
});

it("sends nothing from the demo, and does not touch the user's own mail", async () => {
  const home = new Home().folder("inbox", [mail()]);
  const env = {
    EDITOR: "true",
    MAILDROP: home.write("drop", `From a Mon Mar  2 14:10:00 2020\n${mail()}\n`),
  };
  const reader = await ReaderTerminal.open(home, ["-demo"], { env });
  await reader.press("i", "No new mail.");
  await reader.press("r", "s send");
  await reader.press("s", "Nothing was sent");
  expect(home.numbers("drafts")).toEqual([]);
});

it("writes nothing unless the user agrees, and never overwrites a profile", () => {
  const home = emptyHome();
  expect(home.tmh(["install-mh"], { input: "sam@example.org\nSam\n\n\nn\n" }).status).toBe(1);
  expect(readdirSync(home.dir)).toEqual([]);
  home.write(".mh_profile", "Path: Old\n");
  expect(home.tmh(["install-mh", "-auto"]).err).toContain("exists already");
  expect(home.read(".mh_profile")).toBe("Path: Old\n");
});

it("knows a provider's servers, offers sync, and keeps the password for both", () => {
  const home = emptyHome();
  home.write(".netrc", "default login guest password any\n", 0o600);
  const { out, status } = home.tmh(["install-mh"], { input: 'Sam@GMail.com\ny\nabcd "efgh\n' });
  expect([status, out.includes("efgh")]).toEqual([0, false]);
  expect(home.read(".mh_profile")).toContain(
    "refile: -retainsequences\nAccount-main: imaps://Sam@GMail.com@imap.gmail.com -sync\nsend: -mts smtp -server smtp.gmail.com -port 465 -initialtls",
  );
  const login = { login: "Sam@GMail.com", password: 'abcd "efgh' };
  expect(parseNetrc(home.read(".netrc"))).toEqual([
    { machine: "imap.gmail.com", ...login },
    { machine: "smtp.gmail.com", ...login },
    { login: "guest", password: "any" },
  ]);
});

it("asks a Microsoft user for a client id, and for no password", () => {
  const home = emptyHome();
  const { out } = home.tmh(["install-mh"], { input: "sam@hotmail.com\nmy-id\nf\n" });
  expect(out).toContain("sign in with: tmh mhlogin");
  expect(readAccounts(home.store())).toMatchObject([
    { sync: undefined, server: { mechanism: "XOAUTH2", authService: "outlook" } },
  ]);
  expect(home.read(".mh_profile")).toMatch(
    /^send: .* -authservice outlook\noauth-outlook-client_id: my-id$/m,
  );
});

it("takes piped answers in the first release's order, name first", () => {
  const home = emptyHome();
  const answers = "Sam Lee\nsam@example.org\nimap.example.org\nsmtp.example.org\nsam\ny\n\n";
  expect(home.tmh(["install-mh"], { input: answers }).status).toBe(0);
  expect(home.read(".mh_profile")).toContain("Local-Mailbox: Sam Lee <sam@example.org>\n");
  expect(readAccounts(home.store())).toMatchObject([{ server: { host: "imap.example.org", user: "sam" } }]);
});

describeWith(["nmh"], "a new profile", () => {
  it("is accepted by nmh", () => {
    const home = emptyHome();
    const answers =
      "not an address\nana@example.org\nLima, Ana\nimap.example.org\nsmtp.example.org:465\n\ny\n";
    expect(home.tmh(["install-mh"], { input: answers }).out).toContain(
      "That should be like you@example.org.",
    );
    expect(home.nmh(["fmttest", "-raw", "-format", "%(localmbox)", "x"]).out).toBe(
      '"Lima, Ana" <ana@example.org>\n',
    );
    expect(home.nmh(["send", "-help"]).status).toBe(0);
    expect(home.nmh(["mhparam", "send"]).out).toBe(
      "-mts smtp -server smtp.example.org -port 465 -initialtls -sasl -user ana@example.org\n",
    );
  });
});

describeWith(["dovecot-imapd", "openssl"], "with an IMAP account", () => {
  let server: Dovecot;
  beforeAll(async () => {
    server = await startDovecot();
  });
  afterAll(() => server.stop());

  it("goes from nothing to mail on the screen", async () => {
    const home = emptyHome();
    server.mailbox("new").deliver(mail({ Subject: "Welcome aboard" }));
    const env = { ...server.certificate.trustingEnv, MAILDROP: home.path("none") };
    const reader = new ReaderTerminal(home, [], { env });
    const dialogue = [
      ["Your choice", "s"],
      ["Your address", "sam@example.org"],
      ["Your name", "Sam"],
      ["IMAP server", `localhost:${server.ports.imaps}`],
      ["start with TLS", "y"],
      ["SMTP server", ""],
      ["Your user name", "new"],
      ["fetch only (y/n/f)", "y"],
      ["Password for new", PASSWORD],
      ["Keep the password", "n"],
    ];
    for (const [question, answer] of dialogue) {
      await reader.waitFor(question);
      reader.type(`${answer}\r`);
    }
    await reader.waitFor("Welcome aboard");
    expect(reader.output).not.toContain(PASSWORD);
  });

  it("polls, announces new mail, and gives a failure one line", async () => {
    const account = `Account-a: imaps://polled@localhost:${server.ports.imaps}\nPoll-Interval: 1s\n`;
    const home = new Home(account);
    const mailbox = server.mailbox("polled");
    const env = { ...server.certificate.trustingEnv, MAILDROP: home.path("none") };
    const reader = await ReaderTerminal.open(home, [], { env, columns: 160 });
    await reader.waitFor(() => reader.bottomLine().includes("needs a password"));
    home.write(".netrc", `machine localhost login polled password ${PASSWORD}\n`, 0o600);
    mailbox.deliver(mail({ Subject: "Polled in" }));
    await reader.waitFor("Polled in");
    await reader.waitFor("1 new message in +inbox.");
  });
});
