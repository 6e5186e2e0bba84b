import type { ImapFlow, ImapFlowOptions, Logger } from "imapflow";
import { errorCode, UserError } from "../../base/errors.ts";
import { isOAuth } from "../auth/login.ts";
import { socketError } from "../connection-errors.ts";
import { type ConnectionOptions, connectionError, loginRefused, serverError, tlsOptions } from "../server.ts";
import type { ImapFailure } from "./errors.ts";

/** imapflow logs each line of the conversation, with secrets and long literals left out. */
function snoopingLogger(snoop: (line: string) => void): Logger {
  const log = ({ src, msg }: { src?: string; msg?: string }): void => {
    if (src === "c") snoop(`=> ${msg}`);
    if (src === "s") snoop(`<= ${msg}`);
  };
  return { trace: log, debug: log, info: log, warn: log, error: log, fatal: log };
}

function optionsFor({ server, login, timeoutMs, snoop }: ConnectionOptions): ImapFlowOptions {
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
    logger: snoop ? snoopingLogger(snoop) : false,
    disableAutoIdle: true,
    connectionTimeout: timeoutMs,
    greetingTimeout: timeoutMs,
    socketTimeout: timeoutMs,
  };
}

/** `lastSocketError` is why the connection ended: the command in flight only learns that it did. */
function explainFailure(
  options: ConnectionOptions,
  error: ImapFailure,
  lastSocketError: Error | undefined,
): Error {
  const { server } = options;
  // A fault of our own, or of a local file, is not the server's.
  if (error instanceof UserError || error instanceof TypeError || "path" in error) return error;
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

/** Logs in, runs `work` and logs out. What goes wrong is put in words for the user. */
export async function withImap<Result>(
  options: ConnectionOptions,
  work: (client: ImapFlow) => Promise<Result>,
  overrides: Partial<ImapFlowOptions> = {},
): Promise<Result> {
  const { ImapFlow } = await import("imapflow");
  const client = new ImapFlow({ ...optionsFor(options), ...overrides });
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
    throw error instanceof Error ? explainFailure(options, error, lastSocketError) : error;
  } finally {
    options.signal?.removeEventListener("abort", close);
    close();
  }
}
