// The switches that say how to reach a server, shared by inc, msgchk and the profile's accounts.
import { UserError } from "../../base/errors.ts";
import { SASL_MECHANISMS } from "../../transport/incoming/pop3-login.ts";
import { type Server, STANDARD_PORTS } from "../../transport/incoming/server.ts";
import type { Arguments } from "../core/arguments.ts";
import type { Switch } from "../core/command.ts";

export const SECURITY_SWITCHES = {
  sasl: { negatable: true, help: "log in with SASL; PLAIN unless -saslmech says otherwise" },
  saslmech: { argument: "mechanism", completes: SASL_MECHANISMS, help: SASL_MECHANISMS.join(", ") },
  authservice: { argument: "service", ignored: true, help: "a Password-Command supplies the XOAUTH2 token" },
  tls: { help: "require TLS, begun by a command" },
  initialtls: { help: "use TLS from the first byte" },
  notls: { help: "use no TLS" },
  certverify: { negatable: true, help: "check the server's certificate (the default)" },
} satisfies Record<string, Switch>;

export const SERVER_SWITCHES = {
  account: { argument: "name", shortest: 2, help: "use only this account of the profile; may be repeated" },
  host: { argument: "hostname", help: "use this POP3 server" },
  user: { argument: "username", help: "log in to the POP3 server as this user" },
  port: { argument: "name/number", help: "the POP3 server's port" },
  proxy: { argument: "command", help: "reach the POP3 server through this command; %h is the host" },
  snoop: { help: "show the conversation with the server" },
  ...SECURITY_SWITCHES,
} satisfies Record<string, Switch>;

export type ServerArguments = Pick<
  Arguments<keyof typeof SERVER_SWITCHES>,
  "last" | "flag" | "text" | "texts" | "wasTyped"
>;
type SecurityArguments = Pick<Arguments<keyof typeof SECURITY_SWITCHES>, "last" | "flag" | "text">;

const SECURITY_OF_SWITCH: Record<string, Server["security"]> = {
  tls: "starttls",
  initialtls: "initial",
  notls: "none",
};

export function parsePort(text: string): number {
  const port = STANDARD_PORTS.get(text.toLowerCase()) ?? (/^\d+$/.test(text) ? Number(text) : 0);
  if (port < 1 || port > 0xffff) throw new UserError(`bad port ${text}: expected a number, pop3 or pop3s`);
  return port;
}

export function securityOf(
  args: SecurityArguments,
  fallback: Server["security"],
): Pick<Server, "security" | "verifyCertificate" | "mechanism"> {
  const named = args.text("saslmech")?.toUpperCase();
  if (named !== undefined && !SASL_MECHANISMS.includes(named)) {
    throw new UserError(`-saslmech ${args.text("saslmech")}: expected one of ${SASL_MECHANISMS.join(", ")}`);
  }
  const usesSasl = args.flag("sasl") ?? named !== undefined;
  return {
    security: SECURITY_OF_SWITCH[args.last("tls", "initialtls", "notls")?.name ?? ""] ?? fallback,
    verifyCertificate: args.flag("certverify") ?? true,
    mechanism: usesSasl ? (named ?? "PLAIN") : undefined,
  };
}

/** The POP3 server that nmh's switches describe. As in nmh, there is no TLS unless they ask for it. */
export function popServerOf(host: string, args: ServerArguments): Server {
  const security = securityOf(args, "none");
  const port = parsePort(args.text("port") ?? (security.security === "initial" ? "pop3s" : "pop3"));
  const proxy = args.text("proxy");
  return { protocol: "pop3", host, port, user: args.text("user"), mailbox: "", proxy, ...security };
}
