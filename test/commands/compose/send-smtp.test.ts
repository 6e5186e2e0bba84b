import { createServer } from "node:net";
import { simpleParser } from "mailparser";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { makeCertificate } from "../../support/certificate.ts";
import { mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { ACCOUNT, startSmtpServer } from "../../support/smtp-server.ts";
import { TerminalSession } from "../../support/terminal.ts";
import { draft, SendmailHome } from "./support.ts";

const LOGIN = `-sasl -user ${ACCOUNT.user}`;
const DRAFT = draft({ Fcc: "+outbox" });

function homeWithDraft(content = DRAFT, profile = "", password = ACCOUNT.password) {
  const home = new SendmailHome(profile);
  home.write(".netrc", `machine 127.0.0.1 login ${ACCOUNT.user} password "${password}"\n`, 0o600);
  home.write("Mail/drafts/1", content);
  return home;
}

async function expectFailure(home: SendmailHome, run, ...said: (string | RegExp)[]) {
  const before = home.read("Mail/drafts/1");
  const { status, err } = await run.done;
  for (const words of said) expect(err).toMatch(words);
  expect(status).toBe(1);
  expect(home.read("Mail/drafts/1")).toBe(before);
  expect(home.has("Mail/outbox/1")).toBe(false);
}

describeWith(["openssl"], "sending by SMTP", () => {
  let certificate: ReturnType<typeof makeCertificate>;
  beforeAll(() => {
    certificate = makeCertificate();
  });
  const startSecureServer = (options = {}) =>
    startSmtpServer({ key: certificate.key, cert: certificate.cert, ...options });

  it("takes a reply from the editor, through What now? and a typed password, to the server", async () => {
    const server = await startSecureServer();
    const home = new SendmailHome(
      `Editor: ./editor\nsend: -server 127.0.0.1 -port ${server.port} -tls ${LOGIN}`,
    );
    home.write("mts.conf", "");
    home.folder("inbox", [mail({ "Message-ID": "<1@example.org>" })]);
    home.script("editor", 'echo "Très bien." >> "$1"');
    home.write("résumé final.pdf", Buffer.from([0, 1, 2, 255]));
    const terminal = new TerminalSession(home, ["repl", "1", "-format", "-annotate"], {
      env: certificate.trustingEnv,
    });

    await terminal.waitFor("What now?");
    terminal.type("attach r\t");
    await terminal.waitFor("final.pdf");
    terminal.type("\r");
    await terminal.waitFor(/pdf\n\nWhat now\?/);
    terminal.type("send\r");
    await terminal.waitFor("Password for test@example.org at 127.0.0.1:");
    terminal.type("mistyped\r");
    await terminal.waitFor(/refused the login.*\nNothing was sent[\s\S]*What now\?/);
    terminal.type("send\r");
    await terminal.waitFor(/Password[\s\S]*Password/);
    terminal.type(`${ACCOUNT.password}\r`);

    expect((await terminal.exited).exitCode).toBe(0);
    expect(terminal.text()).toContain("Sent to ana@example.org. Filed in +outbox.");
    expect(terminal.output).not.toContain(ACCOUNT.password);
    expect(server.deliveries).toMatchObject([
      { from: "test@example.org", to: ["ana@example.org"], secure: true },
    ]);
    const arrived = await simpleParser(server.deliveries[0].raw);
    expect(arrived).toMatchObject({ subject: "Re: Budget review", inReplyTo: "<1@example.org>" });
    expect(arrived.text).toBe("On Mon, 2 Mar 2020, Ana Lima wrote:\n> Hello.\nTrès bien.\n");
    expect(arrived.attachments).toMatchObject([
      { filename: "résumé final.pdf", content: Buffer.from([0, 1, 2, 255]) },
    ]);
    expect(home.read("Mail/outbox/1")).toBe(server.deliveries[0].raw.toString().replaceAll("\r\n", "\n"));
    expect(home.read("Mail/inbox/1")).toMatch(
      /^Replied: \w+, \d+ .*\nReplied: Ana Lima <ana@example.org>\nFrom:/,
    );
    expect(home.numbers("drafts")).toEqual([]);
  });

  it.each([
    ["-tls", "PLAIN", ACCOUNT.password],
    ["-initialtls -saslmech login", "LOGIN", ACCOUNT.password],
    ["-saslmech xoauth2", "XOAUTH2", ACCOUNT.token],
  ])("logs in with %s, encrypted, and keeps the secret out of -snoop", async (switches, method, secret) => {
    const server = await startSecureServer({ secure: switches.includes("initial") });
    const home = homeWithDraft(draft({}, ".\n..dots\n"), "", secret);
    const { status, out } = await home.startSend(
      `${server.switches} ${LOGIN} ${switches} -snoop`,
      certificate.trustingEnv,
    ).done;
    expect(status).toBe(0);
    expect(server.logins).toEqual([{ method, secure: true }]);
    expect(server.deliveries[0].raw.toString()).toMatch(/\r\n\r\n\.\r\n\.\.dots\r\n$/);
    expect(out).toContain("=> RCPT TO:<ana@example.org>");
    expect(out).toContain("=> RSET");
    const decoded = out.split(/\s/).map((word) => Buffer.from(word, "base64").toString());
    expect([out, ...decoded].join()).not.toContain(secret);
  });

  it("sends a password unencrypted only after -notls", async () => {
    const server = await startSmtpServer({ allowInsecureAuth: true });
    const home = homeWithDraft();
    await expectFailure(home, home.startSend(`${server.switches} ${LOGIN}`), "refused to encrypt");
    expect(server.logins).toEqual([]);
    expect((await home.startSend(`${server.switches} ${LOGIN} -notls`).done).status).toBe(0);
    expect(server.logins).toEqual([{ method: "PLAIN", secure: false }]);
  });

  it("refuses a certificate that is not trusted, or is another host's, unless told not to verify", async () => {
    const other = makeCertificate("DNS:elsewhere.example");
    const server = await startSecureServer({ key: other.key, cert: other.cert });
    const home = homeWithDraft();
    const switches = `${server.switches} ${LOGIN} -tls`;
    await expectFailure(home, home.startSend(switches), "certificate cannot be trusted", "Nothing was sent.");
    await expectFailure(home, home.startSend(switches, other.trustingEnv), "does not match");
    expect(server.logins).toEqual([]);
    expect((await home.startSend(`${switches} -nocertverify`).done).status).toBe(0);
  });

  it.each(["plain", "xoauth2"])("reports a secret that %s refuses", async (mechanism) => {
    const server = await startSecureServer();
    const home = homeWithDraft(DRAFT, "", "wrong");
    const run = home.startSend(`${server.switches} ${LOGIN} -saslmech ${mechanism}`, certificate.trustingEnv);
    await expectFailure(home, run, "127.0.0.1 refused the login (535", "Nothing was sent.");
  });

  it("reports a refused connection", async () => {
    const server = await startSmtpServer();
    await server.close();
    const home = homeWithDraft();
    await expectFailure(home, home.startSend(server.switches), `:${server.port}: the connection was refused`);
  });

  it("sends to nobody if one recipient is refused, and whom -check tells beforehand", async () => {
    const server = await startSmtpServer();
    const home = homeWithDraft(draft({ Bcc: "unknown@example.org" }), `send: ${server.switches}`);
    const refusal = "refused unknown@example.org (550 No such user)";
    const check = home.start(TMH, ["whom", "-check", "-draftmessage", "1"]);
    await expectFailure(home, check, "1 addressee undeliverable");
    expect((await check.done).out).toMatch(
      /ana at example.org: address ok\n.*unknown.*: loses; \[USER\] 550 No such user/,
    );
    await expectFailure(home, home.startSend("-nomime"), refusal, "Nothing was sent.");
    expect(server.deliveries).toEqual([]);
  });

  it("says who has the mail when the blind copy fails after the first has gone", async () => {
    let count = 0;
    const server = await startSmtpServer({
      onData: (stream, _session, done) =>
        stream.resume().on("end", () => done(count++ ? new Error("Over quota") : null)),
    });
    const home = homeWithDraft(draft({ Bcc: "bob@example.org" }));
    const outcome = "It was sent to ana@example.org. It was not sent to bob@example.org.";
    await expectFailure(home, home.startSend(server.switches), "Over quota", outcome);
  });

  it("gives up on a server that never greets", async () => {
    const silent = createServer((socket) => socket.on("error", () => {}));
    await new Promise<void>((listening) => silent.listen(0, "127.0.0.1", listening));
    onTestFinished(() => void silent.close());
    const home = homeWithDraft(DRAFT, "Server-Timeout: 0.2s");
    const run = home.startSend(`-mts smtp -server 127.0.0.1 -port ${silent.address().port}`);
    await expectFailure(home, run, "did not answer in time", "use -initialtls", "Nothing was sent.");
  });

  it("admits that mail may have gone when the server falls silent after the text", async () => {
    const server = await startSmtpServer({ onData: (stream) => stream.resume() });
    const home = homeWithDraft(DRAFT, "Server-Timeout: 2s");
    await expectFailure(home, home.startSend(server.switches), "It may have been sent to ana@example.org.");
  });

  it("leaves the draft whole when it is killed in mid-delivery", async () => {
    const server = await startSmtpServer({ onData: () => run.child.kill("SIGKILL") });
    const home = homeWithDraft();
    const run = home.startSend(server.switches);
    expect((await run.done).status).toBeNull();
    expect(home.read("Mail/drafts/1")).toBe(DRAFT);
  });

  it("picks the server by the sender, and the envelope by Envelope-From", async () => {
    const server = await startSmtpServer();
    const content = draft({ "Envelope-From": "bounces@work.example", To: "zoë@bücher.example" });
    const home = homeWithDraft(content, `sendfrom-work.example: ${server.switches}`);
    expect((await home.startSend("-verbose").done).out).toBe("Sent to zoë@xn--bcher-kva.example.\n");
    expect(server.deliveries).toMatchObject([{ from: "bounces@work.example" }]);
    expect(server.deliveries[0].raw.toString()).not.toContain("bounces@");
  });
});
