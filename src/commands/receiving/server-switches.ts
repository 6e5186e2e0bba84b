// The switches that say how to reach a server, shared by inc and msgchk.
import { parsePort, SECURITY_SWITCHES, securityOf } from "../../net/security.ts";
import type { Server } from "../../net/server.ts";
import type { Arguments } from "../core/arguments.ts";
import type { Switch } from "../core/command.ts";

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

/** The POP3 server that nmh's switches describe. As in nmh, there is no TLS unless they ask for it. */
export function popServerOf(host: string, args: ServerArguments): Server {
  const security = securityOf(args, "none");
  const port = parsePort(args.text("port") ?? (security.security === "initial" ? "pop3s" : "pop3"));
  const proxy = args.text("proxy");
  return { protocol: "pop3", host, port, user: args.text("user"), mailbox: "", proxy, ...security };
}
