import type { ConnectionOptions as TlsOptions } from "node:tls";
import { Cancelled, UserError } from "../base/errors.ts";
import { isOAuth, type Login, signInCommand } from "./auth/login.ts";
import { describeConnectionError, isAboutCertificate, isUnreachable } from "./connection-errors.ts";

export interface Server {
  protocol: "imap" | "pop3";
  host: string;
  port: number;
  user: string | undefined;
  /** TLS from the first byte, TLS after a command that must succeed, or none. */
  security: "initial" | "starttls" | "none";
  verifyCertificate: boolean;
  /** A SASL mechanism, in upper case. */
  mechanism: string | undefined;
  /** For XOAUTH2: the service that `mhlogin` signed in to. */
  authService?: string;
  /** For IMAP. */
  mailbox: string;
  /** For POP3: a command whose input and output are the connection. */
  proxy?: string;
}

/** What is needed to make one connection to a server. */
export interface ConnectionOptions {
  server: Server;
  login: Login;
  /** How long the server may stay silent. */
  timeoutMs: number;
  signal: AbortSignal | undefined;
  /** Gets each line of the conversation, without secrets or mail. */
  snoop: ((line: string) => void) | undefined;
  warn(message: string): void;
}

/** The mail that is waiting on a server. */
export interface MailboxTotals {
  count: number;
  bytes: number;
}

export function totalsOf(messages: readonly { bytes: number }[]): MailboxTotals {
  return { count: messages.length, bytes: messages.reduce((sum, { bytes }) => sum + bytes, 0) };
}

/** By the names of /etc/services, which are also the schemes of an account's URL. */
export const STANDARD_PORTS: ReadonlyMap<string, number> = new Map([
  ["imap", 143],
  ["imaps", 993],
  ["pop3", 110],
  ["pop3s", 995],
]);

/** The ports for sending mail: with STARTTLS, and with TLS from the first byte (RFC 8314). */
export const SUBMISSION_PORT = 587;
export const SUBMISSIONS_PORT = 465;

/** Names the mailbox in the context file. Renaming an account, or turning TLS on, does not change it. */
export function sourceName({ server, login }: { server: Server; login: Pick<Login, "user"> }): string {
  const port = [...STANDARD_PORTS.values()].includes(server.port) ? "" : `/${server.port}`;
  const account = `${server.protocol}/${login.user}@${server.host.toLowerCase()}${port}`;
  return server.protocol === "imap" ? `${account}/${server.mailbox}` : account;
}

export function tlsOptions({ host, verifyCertificate }: Server): TlsOptions {
  const isAddress = process.getBuiltinModule("node:net").isIP(host) !== 0;
  return { host, servername: isAddress ? undefined : host, rejectUnauthorized: verifyCertificate };
}

export function serverError({ host, port }: Server, cause: string): UserError {
  return new UserError(`${host}:${port}: ${cause}`);
}

export function fetchFailureText({ host }: Server, number: number, cause: string): string {
  return `${host} kept back message ${number} (${cause}); later runs will try it again`;
}

/** The server could not be reached, or the connection broke. */
export class ConnectionError extends UserError {
  constructor(
    message: string,
    /** Whether no connection was made at all, so that other accounts on the server would fail too. */
    readonly isUnreachable: boolean,
    /** Whether the message holds the server's own reason, which "offline" would hide. */
    readonly isExplained: boolean = false,
  ) {
    super(message);
  }
}

/** The server ended the session because its login is no longer valid. */
export class SessionExpired extends ConnectionError {}

export class CertificateError extends UserError {}

/** The server blames the password or token. */
export class LoginRefused extends UserError {}

/** Response codes (RFC 2449, 3206 and 5530) by which a server refuses a login and does not blame the password. */
const NON_CREDENTIAL_CODES =
  /^(IN-?USE|LOGIN-DELAY|SYS\b|UNAVAILABLE|SERVERBUG|LIMIT|PRIVACYREQUIRED|CONTACTADMIN)/i;

export function loginRefused(
  { server, login }: ConnectionOptions,
  reply: string,
  code: string | undefined,
): UserError {
  const refusal = serverError(server, `the login of ${login.user} was refused: ${reply}`);
  if (NON_CREDENTIAL_CODES.test(code ?? "")) return refusal;
  login.forget();
  const service = isOAuth(server.mechanism) ? server.authService : undefined;
  const advice = service ? `; sign in again with: ${signInCommand(service, login.user)}` : "";
  return new LoginRefused(refusal.message + advice);
}

export function connectionError({ server, signal }: ConnectionOptions, error: unknown): UserError {
  if (signal?.aborted) return new Cancelled();
  const message = describeConnectionError(error, server.host, server.port);
  return isAboutCertificate(error)
    ? new CertificateError(message)
    : new ConnectionError(message, isUnreachable(error));
}
