// The XML of the IETF draft "Mail Autoconfig", in which a domain or a database describes an address's servers.
import { DomUtils, parseDocument } from "htmlparser2";
import { UserError } from "../../base/errors.ts";
import { isLoopbackHost } from "../auth/oauth-service.ts";
import { portNumber, type TlsMode } from "../security.ts";

export interface Endpoint {
  host: string;
  /** Undefined for the protocol's usual one. */
  port: number | undefined;
  tls: TlsMode;
  user: string;
}

export interface MailServers {
  incoming?: Endpoint & { protocol: "imap" | "pop3" };
  outgoing?: Endpoint;
}

type Element = ReturnType<typeof DomUtils.getElementsByTagName>[number];

/** A real answer has a few hundred. The parser takes quadratic time over tags that are left open. */
const MAX_TAGS = 5000;
const HOST_NAME = /^[a-z\d]([a-z\d.-]{0,251}[a-z\d])?$/i;
/** The name becomes a word of the profile, where a space would start another switch. */
const USER_NAME = /^[^\s\p{C}]{1,256}$/u;
const TLS_MODES = new Map<string, TlsMode>([
  ["ssl", "initial"],
  ["starttls", "starttls"],
  ["plain", "none"],
]);

function fillPlaceholders(template: string, address: string): string {
  const at = address.lastIndexOf("@");
  const values: Record<string, string> = {
    ADDRESS: address,
    LOCALPART: address.slice(0, at),
    DOMAIN: address.slice(at + 1),
  };
  return template.replace(/%EMAIL(ADDRESS|LOCALPART|DOMAIN)%/g, (_, name: string) => values[name] ?? "");
}

export function isHostName(text: string): boolean {
  return HOST_NAME.test(text);
}

/** Undefined if a value is missing or malformed. */
function endpointIn(server: Element, address: string): Endpoint | undefined {
  const value = (name: string): string => {
    const [element] = DomUtils.getElementsByTagName(name, server.children, false);
    return element ? fillPlaceholders(DomUtils.textContent(element).trim(), address) : "";
  };
  const host = value("hostname").toLowerCase();
  const port = portNumber(value("port"), new Map());
  const tls = TLS_MODES.get(value("socketType").toLowerCase());
  const user = value("username") || address;
  return isHostName(host) && port && tls && USER_NAME.test(user) ? { host, port, tls, user } : undefined;
}

function isSecure({ host, tls }: Endpoint): boolean {
  return tls !== "none" || isLoopbackHost(host);
}

/** The best servers that an answer offers, with IMAP before POP3. Throws if it offers none that can be used. */
export function parseAutoconfig(xml: string, address: string): MailServers {
  if (xml.split("<", MAX_TAGS + 1).length > MAX_TAGS) throw new UserError("it has too many elements");
  const [provider] = DomUtils.getElementsByTagName("emailProvider", parseDocument(xml, { xmlMode: true }));
  if (!provider) throw new UserError("it is no description of mail servers");
  const offered = (tag: string, type: string): Endpoint[] =>
    DomUtils.getElementsByTagName(tag, provider.children, false)
      .filter(({ attribs }) => attribs.type?.toLowerCase() === type)
      .flatMap((server) => endpointIn(server, address) ?? []);
  const best = <Found extends Endpoint>(endpoints: Found[], use: string): Found => {
    const chosen = endpoints.find(isSecure);
    if (chosen) return chosen;
    const [insecure] = endpoints;
    throw new UserError(insecure ? `${insecure.host} has no TLS` : `it names no server to ${use}`);
  };

  const incoming = (["imap", "pop3"] as const).flatMap((protocol) =>
    offered("incomingServer", protocol).map((endpoint) => ({ ...endpoint, protocol })),
  );
  return {
    incoming: best(incoming, "fetch mail from"),
    outgoing: best(offered("outgoingServer", "smtp"), "send mail by"),
  };
}
