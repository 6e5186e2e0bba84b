import { UserError } from "../../base/errors.ts";
import { serverTimeoutMs } from "../../profile/durations.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readMtsConfig } from "../../store/mts-config.ts";

/** The switches of `send` and `whom` that choose a transport. They override mts.conf. */
export interface TransportChoice {
  mts?: string;
  sendmail?: string;
  server?: string;
  port?: string;
  tls?: TlsMode;
  verifyCertificate?: boolean;
  sasl?: boolean;
  mechanism?: string;
  authService?: string;
  user?: string;
}

export type TlsMode = "starttls" | "initial" | "none";

export interface SmtpSettings {
  method: "smtp";
  host: string;
  port: number;
  tls: TlsMode;
  verifyCertificate: boolean;
  /** What EHLO calls this machine. */
  clientName: string | undefined;
  timeoutMs: number;
  login: { user: string | undefined; mechanism: string | undefined; authService?: string } | undefined;
}

export type TransportSettings = SmtpSettings | { method: "sendmail"; program: string } | { method: "none" };

const SERVICE_PORTS = new Map([
  ["smtp", 25],
  ["submission", 587],
  ["submissions", 465],
  ["smtps", 465],
]);
const IMPLICIT_TLS_PORT = 465;
const METHODS = "smtp, sendmail/smtp, sendmail/pipe or none";

function portNumber(given: string): number {
  const port = SERVICE_PORTS.get(given.toLowerCase()) ?? Number(given);
  if (!Number.isInteger(port) || port < 1 || port > 0xffff) {
    throw new UserError(`bad argument -port ${given}: expected a port number, smtp, submission or smtps`);
  }
  return port;
}

export function chooseTransport(store: MailStore, choice: TransportChoice): TransportSettings {
  const config = readMtsConfig(store);
  const method = (choice.mts ?? (config.get("mts") || "smtp")).toLowerCase();
  if (method === "none") return { method };
  if (/^sendmail(\/(smtp|pipe))?$/.test(method)) {
    return {
      method: "sendmail",
      program: choice.sendmail ?? (config.get("sendmail") || "/usr/sbin/sendmail"),
    };
  }
  if (method !== "smtp") {
    if (choice.mts === undefined) throw config.errorAt("mts", `expected ${METHODS}`);
    throw new UserError(`bad argument -mts ${choice.mts}: expected ${METHODS}`);
  }

  const port = portNumber(choice.port ?? (choice.tls === "initial" ? "submissions" : "submission"));
  // A password goes unencrypted only after an explicit -notls.
  const tlsUnlessImplicit = choice.sasl ? "starttls" : "none";
  return {
    method,
    host: choice.server ?? config.words("servers")[0] ?? "localhost",
    port,
    tls: choice.tls ?? (port === IMPLICIT_TLS_PORT ? "initial" : tlsUnlessImplicit),
    verifyCertificate: choice.verifyCertificate ?? true,
    clientName: config.get("clientname") || config.get("localname") || undefined,
    timeoutMs: serverTimeoutMs(store.profile),
    login: choice.sasl
      ? { user: choice.user, mechanism: choice.mechanism?.toUpperCase(), authService: choice.authService }
      : undefined,
  };
}
