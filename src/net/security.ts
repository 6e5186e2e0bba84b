// The TLS, SASL and port switches, which inc, msgchk, send and an account's profile entry share.
import { UserError } from "../base/errors.ts";
import type { Switches } from "../profile/switches.ts";
import { SASL_MECHANISMS } from "./pop3/login.ts";
import { type Server, STANDARD_PORTS } from "./server.ts";

export const SECURITY_SWITCHES = {
  tls: { negatable: true, help: "require STARTTLS, or use no TLS" },
  initialtls: { help: "use TLS from the first byte" },
  certverify: { negatable: true, help: "verify the server's certificate (the default)" },
  sasl: { negatable: true, help: "log in with SASL" },
  saslmech: { argument: "mechanism", completes: SASL_MECHANISMS, help: SASL_MECHANISMS.join(", ") },
  authservice: { argument: "service", help: "the service that mhlogin signed in to, such as gmail" },
};

type SecuritySwitches = Pick<Switches<keyof typeof SECURITY_SWITCHES>, "last" | "flag" | "text">;

export type TlsMode = Server["security"];

/** What the switches ask for. The defaults for what is undefined depend on the protocol. */
interface SecurityOptions {
  tls: TlsMode | undefined;
  verifyCertificate: boolean;
  sasl: boolean | undefined;
  /** In upper case. */
  mechanism: string | undefined;
  authService: string | undefined;
}

function tlsModeOf(switches: SecuritySwitches): TlsMode | undefined {
  const given = switches.last("tls", "initialtls");
  if (given?.name === "initialtls") return "initial";
  return given && (given.negated ? "none" : "starttls");
}

export function securityOptions(switches: SecuritySwitches): SecurityOptions {
  return {
    tls: tlsModeOf(switches),
    verifyCertificate: switches.flag("certverify") ?? true,
    sasl: switches.flag("sasl"),
    mechanism: switches.text("saslmech")?.toUpperCase(),
    authService: switches.text("authservice"),
  };
}

/** Undefined unless `text` is a valid port number, or names one of the `services`. */
export function portNumber(text: string, services: ReadonlyMap<string, number>): number | undefined {
  const port = services.get(text.toLowerCase()) ?? (/^\d+$/.test(text) ? Number(text) : 0);
  return port >= 1 && port <= 0xffff ? port : undefined;
}

/** The port of a POP3 or IMAP server. */
export function parsePort(text: string): number {
  const port = portNumber(text, STANDARD_PORTS);
  if (port === undefined) throw new UserError(`bad port ${text}: expected a number, pop3 or pop3s`);
  return port;
}

/** The settings of a POP3 or IMAP server. For these, -saslmech implies -sasl. */
export function securityOf(
  switches: SecuritySwitches,
  defaultTls: TlsMode,
): Pick<Server, "security" | "verifyCertificate" | "mechanism" | "authService"> {
  const { tls, verifyCertificate, sasl, mechanism, authService } = securityOptions(switches);
  if (mechanism !== undefined && !SASL_MECHANISMS.includes(mechanism)) {
    throw new UserError(
      `-saslmech ${switches.text("saslmech")}: expected one of ${SASL_MECHANISMS.join(", ")}`,
    );
  }
  const usesSasl = sasl ?? mechanism !== undefined;
  return {
    security: tls ?? defaultTls,
    verifyCertificate,
    mechanism: usesSasl ? (mechanism ?? "PLAIN") : undefined,
    authService,
  };
}
