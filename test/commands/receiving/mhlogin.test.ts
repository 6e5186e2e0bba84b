import { once } from "node:events";
import { chmodSync, existsSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { OAuth2Server } from "oauth2-mock-server";
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from "vitest";
import { sendSwitches } from "../../../src/compose/send/switches.ts";
import { accountChecks, trySmtp } from "../../../src/net/accounts/checks.ts";
import { findLogin } from "../../../src/net/auth/credentials.ts";
import { transportSettings } from "../../../src/net/smtp/settings.ts";
import { freePorts } from "../../support/dovecot.ts";
import { Home, mail, nmhPath, TMH } from "../../support/home.ts";
import { startOddImap, startOddPop3 } from "../../support/odd-servers.ts";
import { describeWith } from "../../support/packages.ts";
import { contents, mailContext } from "../../support/receiving.ts";
import { startSmtpServer } from "../../support/smtp-server.ts";
import { startImapServer } from "../../support/sync/imap-server.ts";
import { TerminalSession } from "../../support/terminal.ts";

const LOGIN = ["mhlogin", "-user", "ana", "-authservice", "test"];
const OAUTH = "-saslmech xoauth2 -authservice test";
const provider = new OAuth2Server();
/** Each request for tokens, and its answer. */
let grants: { asked: Record<string, string>; given: Record<string, string> }[];
let serial = 0;

beforeAll(async () => {
  await provider.issuer.keys.generate("ES256");
  await provider.start(0, "127.0.0.1");
  provider.service.on("beforeResponse", ({ body }, request) => {
    body.access_token = `token-${++serial}`;
    grants.push({ asked: request.body, given: body });
  });
});
afterAll(() => provider.stop());
beforeEach(() => {
  grants = [];
});

function homeWith(lines = "", service = "test") {
  const base = `http://127.0.0.1:${provider.address().port}`;
  const entries = { client_id: "me", auth_endpoint: `${base}/authorize`, token_endpoint: `${base}/token` };
  const profile = Object.entries(entries).map(([key, value]) => `oauth-${service}-${key}: ${value}\n`);
  return new Home(`${lines}\n${profile.join("")}MailDrop: none`);
}

function withTokens(home: Home, expire: number) {
  home.write(
    "Mail/oauth-test",
    `access-ana: old\nrefresh-ana: again\nexpire-ana: ${expire}\naccess-bob: his\n`,
    0o600,
  );
  return home;
}

const request = { host: "127.0.0.1", user: "ana", mechanism: "XOAUTH2", authService: "test" };
const tokenOf = async (home: Home) => (await findLogin(home.store(), request)).secret;
const isLatest = (token: string) => token === grants.at(-1)?.given.access_token;

/** Starts mhlogin with its input left open, and waits for the address that it prints. */
async function startLogin(home: Home, words = LOGIN) {
  const terminal = new TerminalSession(home, words);
  await terminal.waitFor("paste that page");
  return { terminal, url: new URL(/http:\S+/.exec(terminal.output)[0]) };
}

async function redirectFrom(url: URL) {
  return (await fetch(url, { redirect: "manual" })).headers.get("location");
}

it("signs in through a browser with PKCE, and IMAP, POP3 and SMTP take the token", async () => {
  const imap = await startOddImap([mail()], { acceptsToken: isLatest });
  const pop = await startOddPop3([mail({ Subject: "By POP" })], { acceptsToken: isLatest });
  const smtp = await startSmtpServer({
    allowInsecureAuth: true,
    onAuth: ({ accessToken }, _session, done) => done(null, isLatest(accessToken) ? { user: "ana" } : {}),
  });
  const home = homeWith(`Account-a: ${imap.url} ${OAUTH}\nAccount-b: ${pop.url} ${OAUTH}`);
  expect((await home.start(TMH, ["inc", "-account", "a"]).done).err).toBe(
    "inc: a: ana has not signed in; run: tmh mhlogin -user ana -authservice test\n",
  );
  const browser = home.script("browser", `exec node -e 'fetch(process.argv[1])' "$1"`);
  const { out, err } = await home.start(TMH, ["mhlogin", "-account", "a", "-browser", browser, "-snoop"])
    .done;
  expect([err, out]).toEqual(["", expect.stringContaining("code_challenge_method=S256")]);
  expect(grants[0].asked.code_verifier).toHaveLength(43);
  expect(out).not.toMatch(new RegExp(`token-\\d|${grants[0].asked.code_verifier}|${grants[0].asked.code}`));
  expect(statSync(home.path("Mail/oauth-test")).mode & 0o777).toBe(0o600);

  expect((await home.start(TMH, ["inc"]).done).err).toBe("");
  expect(contents(home)).toHaveLength(2);
  const context = mailContext(home);
  const server = ["-server", "127.0.0.1", "-port", `${smtp.port}`, "-notls"];
  const login = [
    "-sasl",
    "-user",
    request.user,
    "-saslmech",
    request.mechanism,
    "-authservice",
    request.authService,
  ];
  const switches = sendSwitches(context.store, [...server, ...login]);
  expect(await trySmtp(context, transportSettings(context.store, switches))).toMatch(/^logged in to 127/);
  for (const { tryLogin } of accountChecks(context)) {
    expect(await tryLogin()).toMatch(/^logged in to \S+ as ana; INBOX holds 1 message$/);
  }
  expect(grants).toHaveLength(1);
});

it("turns away a request that is not its own, and stops asking when the browser comes", async () => {
  const home = homeWith();
  const { terminal, url } = await startLogin(home);
  expect((await fetch(`${url.searchParams.get("redirect_uri")}?code=x&state=other`)).status).toBe(404);
  await fetch(url);
  expect((await terminal.exited).exitCode).toBe(0);
  expect(await tokenOf(home)).toBe(grants[0].given.access_token);
});

it.each([
  ["address", (address: string) => address, 0],
  ["code", (address: string) => new URL(address).searchParams.get("code"), 0],
  ["refusal", (address: string) => address.replace(/code=[^&]*/, "error=access_denied"), 1],
])("takes a pasted %s", async (_, pasted, status) => {
  const home = homeWith();
  const { terminal, url } = await startLogin(home);
  terminal.type(`${pasted(await redirectFrom(url))}\r`);
  expect((await terminal.exited).exitCode).toBe(status);
  expect(existsSync(home.path("Mail/oauth-test"))).toBe(status === 0);
  expect(terminal.output).toMatch(/Signed in|refused the sign-in: access_denied/);
});

it("asks again after the address of another sign-in", async () => {
  const { terminal, url } = await startLogin(homeWith());
  const address = await redirectFrom(url);
  terminal.type(`${address.replace("state=", "state=x")}\r`);
  await terminal.waitFor(/another sign-in.*\n>/);
  expect(grants).toEqual([]);
  terminal.type(`${address}\r`);
  expect((await terminal.exited).exitCode).toBe(0);
});

it("points to mhlogin when a server refuses the token", async () => {
  const imap = await startOddImap([]);
  const home = withTokens(homeWith(`Account-a: ${imap.url} ${OAUTH}`), 9e9);
  expect((await home.start(TMH, ["inc"]).done).err).toContain("sign in again with: tmh mhlogin");
});

it("renews a token that is refused before its time, and one that expires during a sync", async () => {
  let fetches = 0;
  const imap = await startImapServer({
    acceptsToken: isLatest,
    before(line, send) {
      if (line.includes("BODY.PEEK[]") && ++fetches === 2)
        send("* BYE Session invalidated - AccessTokenExpired");
    },
  });
  onTestFinished(() => imap.stop());
  for (const mailbox of ["INBOX", "Archive"]) imap.mail.append(mailbox, mail({ Subject: mailbox }));
  const home = withTokens(
    homeWith(`Account-a: imap://ana@127.0.0.1:${imap.port} -notls -sync ${OAUTH}`),
    9e9,
  );
  expect(await home.start(TMH, ["sync"]).done).toEqual({
    out: "+archive: 1 fetched\n+inbox: 1 fetched\n",
    err: "",
    status: 0,
  });
  expect(grants).toHaveLength(2);
});

it("uses a device code where there is no browser", async () => {
  const answers = [
    {
      device_code: "d",
      user_code: "ABCD\x1b",
      verification_uri: "http://127.0.0.1/d",
      expires_in: 99,
      interval: 0.01,
    },
    { error: "authorization_pending" },
    { access_token: "by-device", refresh_token: "r", token_type: "Bearer", expires_in: 999 },
  ];
  const paths: string[] = [];
  const server = createServer(({ url }, response) => {
    const answer = answers[paths.push(url) - 1];
    response
      .writeHead(answer.error ? 400 : 200, { "Content-Type": "application/json" })
      .end(JSON.stringify(answer));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const base = `http://127.0.0.1:${server.address().port}`;
  const home = homeWith(
    `oauth-outlook-token_endpoint: ${base}/t/token\noauth-outlook-device_endpoint: ${base}/t/devicecode`,
    "outlook",
  );
  const { out } = await home.start(TMH, ["mhlogin", "-user", "ana", "-authservice", "outlook"]).done;
  expect(out).toContain("open http://127.0.0.1/d on any device, and enter the code ABCD");
  expect(out).not.toContain("\x1b");
  expect(paths).toEqual(["/t/devicecode", "/t/token", "/t/token"]);
  expect(home.read("Mail/oauth-outlook")).toContain("access-ana: by-device\n");
});

it("renews a token that is due once, though several ask, and keeps the new refresh token", async () => {
  const home = withTokens(homeWith(), 1);
  const tokens = await Promise.all([tokenOf(home), tokenOf(home), tokenOf(home)]);
  expect(grants).toMatchObject([{ asked: { grant_type: "refresh_token", refresh_token: "again" } }]);
  expect(tokens.every(isLatest)).toBe(true);
  expect(home.read("Mail/oauth-test")).toContain(`refresh-ana: ${grants[0].given.refresh_token}\n`);
  expect(home.read("Mail/oauth-test")).toContain("access-bob: his\n");
});

it("renews a token that a server refused, and asks for a new sign-in once that is refused too", async () => {
  const home = withTokens(homeWith(), 9e9);
  (await findLogin(home.store(), request)).forget();
  const renewed = await findLogin(home.store(), request);
  expect(isLatest(renewed.secret)).toBe(true);
  renewed.forget();
  provider.service.once("beforeResponse", (answer) =>
    Object.assign(answer, { statusCode: 400, body: { error: "invalid_grant" } }),
  );
  await expect(tokenOf(home)).rejects.toThrow("ana must sign in again; run: tmh mhlogin");
});

it("lets a Password-Command come first, and refuses tokens that others can read", async () => {
  expect(await tokenOf(withTokens(homeWith("Password-Command: echo mine"), 1))).toBe("mine");
  const home = withTokens(homeWith(), 9e9);
  chmodSync(home.path("Mail/oauth-test"), 0o644);
  await expect(tokenOf(home)).rejects.toThrow("chmod 600");
});

it("names what the profile lacks, and a service that is away", async () => {
  expect(new Home().tmh(LOGIN).err).toContain("needs an entry oauth-test-");
  const home = withTokens(homeWith("oauth-test-token_endpoint: ftp://127.0.0.1/token"), 1);
  await expect(tokenOf(home)).rejects.toThrow(/:\d+: oauth-test-token_endpoint: expected an address/);
  const [port] = await freePorts(1);
  const away = withTokens(homeWith(`oauth-test-token_endpoint: http://127.0.0.1:${port}/token`), 1);
  await expect(tokenOf(away)).rejects.toThrow(`127.0.0.1:${port}: the connection was refused`);
});

describeWith(["nmh"], "the file of tokens", () => {
  it("is shared with nmh's mhlogin", async () => {
    const home = withTokens(
      homeWith("oauth-test-client_secret: s\noauth-test-scope: m\noauth-test-redirect_uri: oob"),
      1,
    );
    const ours = await tokenOf(home);
    const theirs = home.start(
      nmhPath("mhlogin"),
      ["-user", "eve", "-saslmech", "xoauth2", "-authservice", "test"],
      { input: "code\n" },
    );
    expect(await theirs.done).toMatchObject({ err: "", status: 0 });
    expect(isLatest((await findLogin(home.store(), { ...request, user: "eve" })).secret)).toBe(true);
    expect(await tokenOf(home)).toBe(ours);
  });
});
