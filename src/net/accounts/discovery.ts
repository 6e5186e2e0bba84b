// Finding an address's servers. All sources are asked at once, and of those that answer, the first listed wins.
import { Resolver } from "node:dns/promises";
import { domainToASCII } from "node:url";
import type { Environment } from "../../base/environment.ts";
import { Cancelled, UserError } from "../../base/errors.ts";
import { domainPart } from "../../header/address.ts";
import { isLoopbackHost } from "../auth/oauth-service.ts";
import type { TlsMode } from "../security.ts";
import { type Endpoint, isHostName, type MailServers, parseAutoconfig } from "./autoconfig.ts";

const DATABASE_URL = "https://v1.ispdb.net/";
const TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 1024 * 1024;
const MAX_REDIRECTS = 3;

/** What discovery asks. Tests give their own, on loopback. */
export interface Network {
  fetch: typeof fetch;
  resolver: Resolver;
  timeoutMs: number;
}

export interface Discovery {
  found?: { servers: MailServers; source: string };
  /** A sentence for each source that gave an answer which cannot be used. */
  problems: string[];
}

type Found = NonNullable<Discovery["found"]>;

function asciiDomainOf(address: string): string {
  return domainToASCII(domainPart(address));
}

/** Who a look-up would ask, for the user to agree to. Undefined if look-ups are turned off. */
export function describeLookup(env: Environment, address: string): string | undefined {
  const base = env.TMH_AUTOCONFIG_URL;
  if (base === undefined) return `${asciiDomainOf(address)}, Thunderbird's database and DNS`;
  return base === "" ? undefined : base + asciiDomainOf(address);
}

async function readLimited({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    length += chunk.length;
    if (length > MAX_ANSWER_BYTES) throw new UserError("it is larger than 1 MB");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

class Lookup {
  readonly problems: string[] = [];
  private readonly domain: string;

  constructor(
    private readonly address: string,
    private readonly network: Network,
    private readonly signal: AbortSignal,
  ) {
    this.domain = asciiDomainOf(address);
  }

  /** The sources, in order. */
  start(onlyUrl: string | undefined): Promise<Found | undefined>[] {
    const { domain } = this;
    if (onlyUrl !== undefined) return [this.fromUrl(onlyUrl + domain, true)];
    return [
      this.fromUrl(`https://autoconfig.${domain}/mail/config-v1.1.xml`),
      this.fromUrl(`https://${domain}/.well-known/autoconfig/mail/config-v1.1.xml`),
      this.fromUrl(DATABASE_URL + domain),
      this.fromMx(),
      this.fromSrv(),
    ];
  }

  /** Redirects are followed here, because `fetch` would follow one from https to http. */
  private async get(first: string, allowsLoopback: boolean): Promise<Response> {
    let url = new URL(first);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const isLocal = allowsLoopback && url.protocol === "http:" && isLoopbackHost(url.hostname);
      if (url.protocol !== "https:" && !isLocal) throw new UserError(`${url.origin} is not https`);
      const response = await this.network.fetch(url, { redirect: "manual", signal: this.signal });
      const location = response.headers.get("location");
      if (response.ok || location === null) return response;
      url = new URL(location, url);
    }
    throw new UserError("it redirects too often");
  }

  private async fromUrl(url: string, allowsLoopback = false): Promise<Found | undefined> {
    try {
      const response = await this.get(url, allowsLoopback);
      if (!response.ok) return undefined;
      return { servers: parseAutoconfig(await readLimited(response), this.address), source: url };
    } catch (error) {
      // Most domains have no such host or page, so a failure to connect is not reported.
      if (error instanceof UserError)
        this.problems.push(`The answer from ${url} is not used: ${error.message}.`);
      return undefined;
    }
  }

  /** The MX of a hosted domain names its provider, as aspmx.l.google.com does, and the database may know that. */
  private async fromMx(): Promise<Found | undefined> {
    const records = await this.network.resolver.resolveMx(this.domain).catch(() => []);
    const [best] = records.sort((a, b) => a.priority - b.priority);
    const host = best?.exchange.toLowerCase() ?? "";
    const { getDomain } = await import("tldts");
    const registrable = isHostName(host) && getDomain(host);
    if (!registrable) return undefined;
    const parent = host === registrable ? host : host.slice(host.indexOf(".") + 1);
    const domains = [...new Set([parent, registrable])].filter((domain) => domain !== this.domain);
    return firstAnswer(domains.map((domain) => this.fromUrl(DATABASE_URL + domain)));
  }

  private async srvEndpoint(service: string, tls: TlsMode): Promise<Endpoint | undefined> {
    const records = await this.network.resolver.resolveSrv(`_${service}._tcp.${this.domain}`).catch(() => []);
    const [best] = records
      .filter(({ name, port }) => isHostName(name) && port > 0)
      .sort((a, b) => a.priority - b.priority || b.weight - a.weight);
    return best && { host: best.name.toLowerCase(), port: best.port, tls, user: this.address };
  }

  /** RFC 6186 and RFC 8314. */
  private async fromSrv(): Promise<Found | undefined> {
    const [imap, submissions, submission] = await Promise.all([
      this.srvEndpoint("imaps", "initial"),
      this.srvEndpoint("submissions", "initial"),
      this.srvEndpoint("submission", "starttls"),
    ]);
    const outgoing = submissions ?? submission;
    if (!imap || !outgoing) return undefined;
    return { servers: { incoming: { ...imap, protocol: "imap" }, outgoing }, source: "DNS" };
  }
}

async function firstAnswer(answers: Promise<Found | undefined>[]): Promise<Found | undefined> {
  for (const answer of answers) {
    const found = await answer;
    if (found) return found;
  }
  return undefined;
}

/** Asks the network, so call it only when the user has agreed. */
export async function discoverServers(
  env: Environment,
  address: string,
  cancel?: AbortSignal,
  network: Network = { fetch, resolver: new Resolver(), timeoutMs: TIMEOUT_MS },
): Promise<Discovery> {
  if (env.TMH_AUTOCONFIG_URL === "" || !isHostName(asciiDomainOf(address))) return { problems: [] };
  const requests = new AbortController();
  const stop = (): void => {
    requests.abort();
    network.resolver.cancel();
  };
  const timer = setTimeout(stop, network.timeoutMs);
  cancel?.addEventListener("abort", stop);
  try {
    const lookup = new Lookup(address, network, requests.signal);
    const found = await firstAnswer(lookup.start(env.TMH_AUTOCONFIG_URL));
    if (cancel?.aborted) throw new Cancelled();
    return { found, problems: found ? [] : lookup.problems };
  } finally {
    clearTimeout(timer);
    cancel?.removeEventListener("abort", stop);
    stop();
  }
}
