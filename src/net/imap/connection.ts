import type { ImapFlow, ImapFlowOptions, Logger } from "imapflow";
import { errorCode, UserError } from "../../base/errors.ts";
import { isOAuth } from "../auth/login.ts";
import { socketError } from "../connection-errors.ts";
import {
  ConnectionError,
  type ConnectionOptions,
  connectionError,
  loginRefused,
  SessionExpired,
  serverError,
  tlsOptions,
} from "../server.ts";
import { useLiteralPlus } from "./append.ts";
import { type ImapFailure, noteLoggedFailure } from "./errors.ts";

/** How servers word a BYE for a token that has expired. */
const EXPIRED = /token|expired|authenticat|log ?in again/i;

/** imapflow logs each line of the conversation, with secrets and long literals left out, and each failure. */
function loggerFor(snoop: ConnectionOptions["snoop"], onFailure: (failure?: ImapFailure) => void): Logger {
  const log = ({ src, msg, err }: { src?: string; msg?: string; err?: ImapFailure }): void => {
    if (src === "c") snoop?.(`=> ${msg}`);
    if (src === "s") snoop?.(`<= ${msg}`);
    onFailure(err);
  };
  const failures = { warn: log, error: log, fatal: log };
  // imapflow skips the work of formatting each line if the lower levels are missing.
  return snoop ? { ...failures, trace: log, debug: log, info: log } : (failures as Logger);
}

function optionsFor({ server, login, timeoutMs }: ConnectionOptions): ImapFlowOptions {
  const { user, secret } = login;
  const loginMethod = server.mechanism && `AUTH=${server.mechanism}`;
  return {
    host: server.host,
    port: server.port,
    secure: server.security === "initial",
    doSTARTTLS: server.security === "starttls",
    tls: tlsOptions(server),
    auth: isOAuth(server.mechanism) ? { user, accessToken: secret } : { user, pass: secret, loginMethod },
    clientInfo: { name: "tmh" },
    disableAutoIdle: true,
    connectionTimeout: timeoutMs,
    greetingTimeout: timeoutMs,
    socketTimeout: timeoutMs,
  };
}

function byeError({ server }: ConnectionOptions, reason: string): ConnectionError {
  const { message } = serverError(server, `the server closed the connection: ${reason}`);
  return new (EXPIRED.test(reason) ? SessionExpired : ConnectionError)(message, false, true);
}

/** The failed command says only that the connection ended, so a BYE or `lastSocketError` gives the reason. */
function explainFailure(
  options: ConnectionOptions,
  error: ImapFailure,
  lastSocketError: Error | undefined,
  byeReason: string | undefined,
): Error {
  const { server } = options;
  // A fault of our own, or of a local file, is not the server's.
  if (error instanceof UserError || error instanceof TypeError || "path" in error) return error;
  const isRefusedLogin = error.authenticationFailed && error.responseText;
  if (byeReason && !isRefusedLogin && !options.signal?.aborted) return byeError(options, byeReason);
  if (lastSocketError || options.signal?.aborted) return connectionError(options, lastSocketError);
  if (/^(NoConnection|EConnectionClosed|ClosedAfterConnect)/.test(errorCode(error) ?? "")) {
    return connectionError(options, socketError("ECONNRESET"));
  }
  if (error.authenticationFailed)
    return loginRefused(options, error.responseText ?? error.message, error.serverResponseCode);
  if (error.mailboxMissing) return serverError(server, `it has no mailbox ${server.mailbox}`);
  if (error.responseText) return serverError(server, `it refused: ${error.responseText}`);
  if (/not support STARTTLS/.test(error.message)) return serverError(server, "it does not offer TLS");
  return connectionError(options, error);
}

export function withoutRepeats(warn: ConnectionOptions["warn"]): ConnectionOptions["warn"] {
  const given = new Set<string>();
  return (message) => {
    if (!given.has(message)) warn(message);
    given.add(message);
  };
}

/** Logs in, runs `work` and logs out. What goes wrong is put in words for the user. */
export async function withImap<Result>(
  options: ConnectionOptions,
  work: (client: ImapFlow) => Promise<Result>,
): Promise<Result> {
  const { ImapFlow } = await import("imapflow");
  const logger = loggerFor(options.snoop, (failure) => noteLoggedFailure(client, failure));
  const client: ImapFlow = new ImapFlow({ ...optionsFor(options), logger });
  // We ignore subscriptions, and imapflow would ask for them after each LIST.
  Object.assign(client, { skipLsub: true });
  useLiteralPlus(client);
  const warn = withoutRepeats(options.warn);
  client.on("alert", ({ message, response, tag }) => {
    // The text of a BYE, or of a refused command, is reported as the error.
    const isError = response === "BYE" || (tag !== undefined && response !== "OK");
    if (!isError) warn(`${options.server.host} says: ${message}`);
  });
  const close = (): void => client.close();
  let lastSocketError: Error | undefined;
  client.on("error", (error) => {
    lastSocketError ??= error;
  });
  options.signal?.addEventListener("abort", close);
  try {
    options.signal?.throwIfAborted();
    await client.connect();
    const result = await work(client);
    // The work is done, so it does not matter if the server closes the connection first.
    await client.logout().catch(close);
    return result;
  } catch (error) {
    throw error instanceof Error ? explainFailure(options, error, lastSocketError, client.byeReason) : error;
  } finally {
    options.signal?.removeEventListener("abort", close);
    close();
  }
}
