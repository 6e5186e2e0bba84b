import { causeOf, errorCode } from "../base/errors.ts";

/** Libraries replace a system error's code with their own, but keep its text. So both are searched. */
const CAUSES: [pattern: RegExp, cause: string][] = [
  [/ECONNREFUSED/, "the connection was refused; check the server's name and port"],
  [/ENOTFOUND|EAI_AGAIN|ENODATA/, "there is no such host, or no network"],
  [/EHOSTUNREACH|ENETUNREACH/, "the host cannot be reached"],
  [/ETIMEDOUT|ETIMEOUT|_TIMEOUT/, "the server did not answer in time"],
  [
    /wrong version number|packet length too long/i,
    "the port does not start with TLS; try -tls, or in an account's URL, imap: for imaps:",
  ],
  [/ECONNRESET|EPIPE|closed unexpectedly/, "the server closed the connection"],
];

/** For a failure that we notice ourselves, with the code that the system would have given it. */
export function socketError(code: "ECONNRESET" | "ETIMEDOUT"): Error {
  return Object.assign(new Error(code), { code });
}

export function isAboutCertificate(error: unknown): boolean {
  return error instanceof Error && /certificate/i.test(error.message);
}

/** Why a connection to a mail server failed, as "host:port: cause". */
export function describeConnectionError(error: unknown, host: string, port: number): string {
  const detail = error instanceof Error ? error.message : String(error);
  const evidence = `${errorCode(error)} ${detail}`;
  const known = CAUSES.find(([pattern]) => pattern.test(evidence))?.[1];
  const cause = isAboutCertificate(error)
    ? `its certificate cannot be trusted (${detail.trim()}); NODE_EXTRA_CA_CERTS names more authorities`
    : (known ?? causeOf(error));
  return `${host}:${port}: ${cause}`;
}

/** Whether no connection was made at all. */
export function isUnreachable(error: unknown): boolean {
  return /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UNREACH|CONNECT_TIMEOUT|GREETING_TIMEOUT/.test(
    errorCode(error) ?? "",
  );
}
