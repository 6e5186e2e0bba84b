import { serverTimeoutMs } from "../../profile/durations.ts";
import type { MailContext } from "../../store/context.ts";
import { findLogin } from "../auth/credentials.ts";
import { isOAuth } from "../auth/login.ts";
import { type ConnectionOptions, LoginRefused, type Server, SessionExpired } from "../server.ts";

/** After this many sessions in a row that end within `SHORT_SESSION_MS`, renewing the token is given up. */
const MAX_SHORT_SESSIONS = 10;
const SHORT_SESSION_MS = 60_000;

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

/**
 * Runs `work` with the server's login. If a token is refused, it is renewed and `work` runs again. So too if it
 * expires during the session, where `work` can resume.
 */
export async function withLogin<Result>(
  context: MailContext,
  server: Server,
  loginOptions: LoginOptions & { canResume?: boolean },
  work: (options: ConnectionOptions) => Promise<Result>,
): Promise<Result> {
  let options = await prepareConnection(context, server, loginOptions);
  let wasRefused = false;
  let shortSessions = 0;
  for (;;) {
    const startMs = Date.now();
    try {
      return await work(options);
    } catch (error) {
      const isRefused = error instanceof LoginRefused;
      const hasExpired = error instanceof SessionExpired && loginOptions.canResume;
      shortSessions = Date.now() - startMs < SHORT_SESSION_MS ? shortSessions + 1 : 0;
      const mayRenew = isRefused ? !wasRefused : hasExpired && shortSessions < MAX_SHORT_SESSIONS;
      if (!isOAuth(server.mechanism) || !mayRenew) throw error;
      wasRefused = isRefused;
      const { login } = options;
      login.forget();
      options = await prepareConnection(context, server, loginOptions);
      if (isRefused && options.login.secret === login.secret) throw error;
    }
  }
}
