// How to reach a server, in the words that an account's line shares with inc and msgchk.
import { UserError } from "../../base/errors.ts";
import type { Switches } from "../../profile/switches.ts";
import { SASL_MECHANISMS } from "../pop3/login.ts";
import { type Server, STANDARD_PORTS } from "../server.ts";

export const SECURITY_SWITCHES = {
  sasl: { negatable: true, help: "log in with SASL; PLAIN unless -saslmech says otherwise" },
  saslmech: { argument: "mechanism", completes: SASL_MECHANISMS, help: SASL_MECHANISMS.join(", ") },
  authservice: { argument: "service", help: "the service that mhlogin signed in to, such as gmail" },
  tls: { help: "require TLS, begun by a command" },
  initialtls: { help: "use TLS from the first byte" },
  notls: { help: "use no TLS" },
  certverify: { negatable: true, help: "check the server's certificate (the default)" },
};

type SecurityArguments = Pick<Switches<keyof typeof SECURITY_SWITCHES>, "last" | "flag" | "text">;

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
): Pick<Server, "security" | "verifyCertificate" | "mechanism" | "authService"> {
  const named = args.text("saslmech")?.toUpperCase();
  if (named !== undefined && !SASL_MECHANISMS.includes(named)) {
    throw new UserError(`-saslmech ${args.text("saslmech")}: expected one of ${SASL_MECHANISMS.join(", ")}`);
  }
  const usesSasl = args.flag("sasl") ?? named !== undefined;
  return {
    security: SECURITY_OF_SWITCH[args.last("tls", "initialtls", "notls")?.name ?? ""] ?? fallback,
    verifyCertificate: args.flag("certverify") ?? true,
    mechanism: usesSasl ? (named ?? "PLAIN") : undefined,
    authService: args.text("authservice"),
  };
}
