import { createSocket } from "node:dgram";
import { Resolver } from "node:dns/promises";
import dnsPacket from "dns-packet";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { UserError } from "../../../src/base/errors.ts";
import { parseAutoconfig } from "../../../src/net/accounts/autoconfig.ts";
import { discoverServers } from "../../../src/net/accounts/discovery.ts";
import { autoconfigXml, startWebServer } from "../../support/web-server.ts";

const ADDRESS = "ana@corp.example";
const DATABASE = "v1.ispdb.net/";

function xmlFor(host: string) {
  return autoconfigXml([`imap.${host}`, 993, "SSL"], [`smtp.${host}`, 587, "STARTTLS"]);
}

/** A name server and a web server on loopback. Every URL goes to the latter, with its host as a path. */
async function networkWith(
  pages: Record<string, string | { redirect: string } | "silent">,
  records: object[] = [],
) {
  const nameServer = createSocket("udp4", (query, { port, address }) => {
    const { id, questions } = dnsPacket.decode(query);
    const answers = records.filter(
      ({ name, type }) => name === questions[0].name && type === questions[0].type,
    );
    nameServer.send(dnsPacket.encode({ id, type: "response", questions, answers }), port, address);
  });
  await new Promise<void>((bound) => nameServer.bind(0, "127.0.0.1", bound));
  onTestFinished(() => void nameServer.close());
  const resolver = new Resolver();
  resolver.setServers([`127.0.0.1:${nameServer.address().port}`]);

  const web = await startWebServer((request, response) => {
    const page = pages[request.url.slice(1)];
    if (page === "silent") return;
    if (typeof page === "object") response.writeHead(302, { location: page.redirect }).end();
    else response.writeHead(page === undefined ? 404 : 200).end(page);
  });
  const viaLoopback = (url: URL, options: RequestInit) =>
    fetch(`${web.url}/${url.host}${url.pathname}`, options);
  return { fetch: viaLoopback, resolver, timeoutMs: 5000, requests: web.requests };
}

async function imapHost(network, env = {}) {
  return (await discoverServers(env, ADDRESS, undefined, network)).found?.servers.incoming?.host;
}

describe("the sources", () => {
  const own = { "autoconfig.corp.example/mail/config-v1.1.xml": xmlFor("own.example") };
  const wellKnown = { "corp.example/.well-known/autoconfig/mail/config-v1.1.xml": xmlFor("known.example") };
  const database = { [`${DATABASE}corp.example`]: xmlFor("listed.example") };
  const ofHost = { [`${DATABASE}hoster.co.uk`]: xmlFor("hoster.co.uk") };
  const mx = { name: "corp.example", type: "MX", data: { preference: 5, exchange: "mx1.eu.hoster.co.uk" } };
  const srv = (service: string, port: number) => ({
    name: `_${service}._tcp.corp.example`,
    type: "SRV",
    data: { port, target: `${service}.corp.example` },
  });
  const records = [mx, srv("imaps", 993), srv("submission", 587)];

  it.each([
    ["imap.own.example", { ...own, ...wellKnown, ...database, ...ofHost }],
    ["imap.known.example", { ...wellKnown, ...database, ...ofHost }],
    ["imap.listed.example", { ...database, ...ofHost }],
    ["imap.hoster.co.uk", ofHost],
    ["imaps.corp.example", {}],
  ])("count in order, giving %s", async (host, pages) => {
    expect(await imapHost(await networkWith(pages, records))).toBe(host);
  });

  it("are never told the address", async () => {
    const network = await networkWith({}, records);
    await imapHost(network);
    expect(network.requests.length).toBeGreaterThan(3);
    expect(JSON.stringify(network.requests)).not.toContain("ana");
  });

  it("give way to TMH_AUTOCONFIG_URL, which asks nobody if it is empty", async () => {
    const network = await networkWith(
      { ...own, "mine.example/corp.example": xmlFor("mine.example") },
      records,
    );
    expect(await imapHost(network, { TMH_AUTOCONFIG_URL: "" })).toBeUndefined();
    expect(await imapHost(network, { TMH_AUTOCONFIG_URL: "https://mine.example/" })).toBe(
      "imap.mine.example",
    );
    expect(network.requests.map(({ url }) => url)).toEqual(["/mine.example/corp.example"]);
  });

  it("do not wait for ever on one that is silent", async () => {
    const network = await networkWith({ [Object.keys(own)[0]]: "silent", ...database });
    expect(await imapHost({ ...network, timeoutMs: 1500 })).toBe("imap.listed.example");
  });

  it.each([
    ["is larger than 1 MB", xmlFor("a.example") + " ".repeat(1 << 20)],
    ["no description", "<html>Welcome</html>"],
    ["has no TLS", autoconfigXml(["imap.a.example", 143, "plain"], ["smtp.a.example", 465, "SSL"])],
    ["is not https", { redirect: "http://autoconfig.corp.example/other" }],
  ])("say that an answer %s", async (cause, page) => {
    const network = await networkWith({ [Object.keys(own)[0]]: page });
    const { found, problems } = await discoverServers({}, ADDRESS, undefined, network);
    expect([found, problems]).toEqual([undefined, [expect.stringContaining(cause)]]);
  });
});

describe("an answer", () => {
  it("fills in the address, and may name a server on this machine without TLS", () => {
    const xml = autoconfigXml(
      ["127.0.0.1", 1143, "plain"],
      ["smtp.%EMAILDOMAIN%", 465, "SSL"],
      "%EMAILLOCALPART%",
    );
    expect(parseAutoconfig(xml, ADDRESS)).toEqual({
      incoming: { protocol: "imap", host: "127.0.0.1", port: 1143, tls: "none", user: "ana" },
      outgoing: { host: "smtp.corp.example", port: 465, tls: "initial", user: "ana" },
    });
  });

  it("never gives a value that would be more than one word of the profile", () => {
    const piece = fc.constantFrom(
      "a.example",
      " -notls",
      "\nsend: x",
      "&#10;",
      "&#32;",
      "<b>",
      "\x1b",
      "%EMAILDOMAIN%",
    );
    const value = fc.array(piece, { maxLength: 3 }).map((pieces) => pieces.join(""));
    let accepted = 0;
    fc.assert(
      fc.property(value, value, (host, user) => {
        try {
          const { incoming } = parseAutoconfig(
            autoconfigXml([host, 993, "SSL"], [host, 465, "SSL"], user),
            ADDRESS,
          );
          expect(`${incoming?.host}${incoming?.user}`).toMatch(/^[!-~]+$/);
          accepted++;
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
        }
      }),
      { numRuns: 1000 },
    );
    expect(accepted).toBeGreaterThan(10);
  });
});
