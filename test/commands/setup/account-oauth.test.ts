import { once } from "node:events";
import { connect } from "node:net";
import { createServer } from "node:tls";
import { OAuth2Server } from "oauth2-mock-server";
import { expect, it, onTestFinished } from "vitest";
import { makeCertificate } from "../../support/certificate.ts";
import { Home, mail, TMH } from "../../support/home.ts";
import { startOddImap } from "../../support/odd-servers.ts";
import { describeWith } from "../../support/packages.ts";
import { startSmtpServer } from "../../support/smtp-server.ts";
import { TerminalSession } from "../../support/terminal.ts";
import { autoconfigXml, startWebServer } from "../../support/web-server.ts";

/** Only its name makes a server Microsoft's, so the program must find every name on loopback. */
const LOOPBACK_RESOLVER = `
const dns = require("node:dns");
const { lookup } = dns;
dns.lookup = (_name, ...rest) => lookup("127.0.0.1", ...rest);
dns.Resolver.prototype.resolve4 = (_name, done) => done(null, ["127.0.0.1"]);
dns.Resolver.prototype.resolve6 = (_name, done) => done(null, []);
`;
const HOST = "mail.office365.com";
const TOKEN = "token-of-sam";

async function startIdentityProvider() {
  const provider = new OAuth2Server();
  await provider.issuer.keys.generate("ES256");
  await provider.start(0, "127.0.0.1");
  onTestFinished(() => provider.stop());
  provider.service.on("beforeResponse", ({ body }) => Object.assign(body, { access_token: TOKEN }));
  const base = `http://127.0.0.1:${provider.address().port}`;
  return `oauth-outlook-auth_endpoint: ${base}/authorize\noauth-outlook-token_endpoint: ${base}/token\n`;
}

async function startTlsRelay(certificate, port: number) {
  const relay = createServer(certificate, (client) => {
    const server = connect(port, "127.0.0.1");
    for (const socket of [client, server]) socket.on("error", () => {});
    client.pipe(server).pipe(client);
  }).listen(0, "127.0.0.1");
  await once(relay, "listening");
  onTestFinished(() => void relay.close());
  return relay.address().port;
}

describeWith(["openssl"], "adding an account on Microsoft's servers", () => {
  it("signs in instead of asking for a password, and then fetches with the token", async () => {
    const certificate = makeCertificate(`DNS:${HOST}`);
    const imap = await startOddImap([mail()], { acceptsToken: (token) => token === TOKEN });
    const imapPort = await startTlsRelay(certificate, Number(new URL(imap.url.split(" ")[0]).port));
    const smtp = await startSmtpServer({
      ...certificate,
      onAuth: ({ accessToken }, _session, done) => done(null, accessToken === TOKEN ? { user: "sam" } : {}),
    });
    const xml = autoconfigXml([HOST, imapPort, "SSL"], [HOST, smtp.port, "STARTTLS"]);
    const web = await startWebServer((_request, response) => response.end(xml));
    const home = new Home(await startIdentityProvider());
    Object.assign(home.env, certificate.trustingEnv, {
      TMH_AUTOCONFIG_URL: `${web.url}/`,
      NODE_OPTIONS: `--require ${home.write("resolver.cjs", LOOPBACK_RESOLVER)}`,
      BROWSER: home.script("browser", `exec node -e 'fetch(process.argv[1])' "$1"`),
    });

    const terminal = new TerminalSession(home, ["account", "-add", "sam@corp.example"], { rows: 60 });
    for (const [question, answer] of [
      ["Look them up?", "y"],
      ["Use these servers?", "y"],
      ["Client id", "my-client"],
      ["(y/n/f)", "f"],
    ]) {
      await terminal.waitFor(question);
      terminal.type(`${answer}\r`);
    }
    await terminal.waitFor(/IMAP: logged in.*SMTP: logged in.*Added account main/s);
    expect([(await terminal.exited).exitCode, terminal.shows("Password")]).toEqual([0, false]);
    expect(home.read(".mh_profile").match(/-saslmech xoauth2 -authservice outlook/g)).toHaveLength(2);
    expect((await home.start(TMH, ["inc", "-account", "main"]).done).err).toBe("");
    expect(home.numbers("inbox")).toEqual([1]);
  });
});
