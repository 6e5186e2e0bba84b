import { serverTimeoutMs } from "../../profile/durations.ts";
import type { MailContext } from "../../store/context.ts";
import { findLogin } from "../auth/credentials.ts";
import type { ConnectionOptions, Server } from "../server.ts";

export interface LoginOptions {
  /** Whether a password that nothing supplies may be asked for. */
  mayAsk: boolean;
  snoop?: ConnectionOptions["snoop"];
}

/** Finds the login for a server. A token expires, so each new connection calls this again. */
export async function prepareConnection(
  context: MailContext,
  server: Server,
  { mayAsk, snoop }: LoginOptions,
): Promise<ConnectionOptions> {
  const { store, pacer } = context;
  const { host, user, mechanism, authService } = server;
  const timeoutMs = serverTimeoutMs(store.profile);
  const login = await findLogin(store, {
    host,
    user,
    mechanism,
    authService,
    signal: pacer.signal,
    prompter: mayAsk ? context : undefined,
  });
  await pacer.pause({ label: `Connecting to ${host}`, done: 0 });
  return { server, login, timeoutMs, signal: pacer.signal, snoop, warn: (message) => context.warn(message) };
}
