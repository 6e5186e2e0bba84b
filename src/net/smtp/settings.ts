// Which transport sends mail, by the switches of `send` and by mts.conf.

import { UserError } from "../../base/errors.ts";
import { serverTimeoutMs } from "../../profile/durations.ts";
import type { Switches } from "../../profile/switches.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readMtsConfig } from "../../store/mts-config.ts";
import type { TlsMode } from "../security.ts";
import { portNumber, SECURITY_SWITCHES, securityOptions } from "../security.ts";
import { SUBMISSION_PORT, SUBMISSIONS_PORT } from "../server.ts";

/** They override mts.conf. */
export const TRANSPORT_SWITCHES = {
  mts: {
    argument: "method",
    shortest: 2,
    completes: ["smtp", "sendmail/smtp", "sendmail/pipe", "none"],
    help: "smtp, sendmail/smtp, sendmail/pipe, or none to send nothing",
  },
  sendmail: { argument: "program", completes: "file", help: "the sendmail program" },
  server: { argument: "host", shortest: 6, help: "the SMTP server" },
  port: { argument: "port", shortest: 4, help: "the SMTP server's port" },
  ...SECURITY_SWITCHES,
  user: { argument: "username", help: "the name to log in with" },
  snoop: { shortest: 5, help: "show the SMTP dialogue, without secrets" },
} as const;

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
  ["submission", SUBMISSION_PORT],
  ["submissions", SUBMISSIONS_PORT],
  ["smtps", SUBMISSIONS_PORT],
]);

const METHODS = "smtp, sendmail/smtp, sendmail/pipe or none";

type TransportSwitches = Pick<Switches<keyof typeof TRANSPORT_SWITCHES>, "last" | "flag" | "text">;

function smtpPort(switches: TransportSwitches, tls: TlsMode | undefined): number {
  const text = switches.text("port") ?? (tls === "initial" ? "submissions" : "submission");
  const port = portNumber(text, SERVICE_PORTS);
  if (port === undefined) {
    throw new UserError(`bad argument -port ${text}: expected a port number, smtp, submission or smtps`);
  }
  return port;
}

export function transportSettings(store: MailStore, switches: TransportSwitches): TransportSettings {
  const config = readMtsConfig(store);
  const mts = switches.text("mts");
  const method = (mts ?? (config.get("mts") || "smtp")).toLowerCase();
  if (method === "none") return { method };
  if (/^sendmail(\/(smtp|pipe))?$/.test(method)) {
    const program = switches.text("sendmail") ?? (config.get("sendmail") || "/usr/sbin/sendmail");
    return { method: "sendmail", program };
  }
  if (method !== "smtp") {
    if (mts === undefined) throw config.errorAt("mts", `expected ${METHODS}`);
    throw new UserError(`bad argument -mts ${mts}: expected ${METHODS}`);
  }

  const { tls, verifyCertificate, sasl, mechanism, authService } = securityOptions(switches);
  const port = smtpPort(switches, tls);
  // A password goes unencrypted only after an explicit -notls.
  const tlsUnlessImplicit = sasl ? "starttls" : "none";
  return {
    method,
    host: switches.text("server") ?? config.words("servers")[0] ?? "localhost",
    port,
    tls: tls ?? (port === SUBMISSIONS_PORT ? "initial" : tlsUnlessImplicit),
    verifyCertificate,
    clientName: config.get("clientname") || config.get("localname") || undefined,
    timeoutMs: serverTimeoutMs(store.profile),
    login: sasl ? { user: switches.text("user"), mechanism, authService } : undefined,
  };
}
