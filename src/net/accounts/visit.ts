import { serverTimeoutMs } from "../../profile/durations.ts";
import type { MailContext } from "../../store/context.ts";
import { findLogin } from "../auth/credentials.ts";
import type { Server, Visit } from "../server.ts";

export interface VisitChoices {
  /** Whether a password that nothing supplies may be asked for. */
  mayAsk: boolean;
  snoop?: Visit["snoop"];
}

/** Finds the login for a server. A token expires, so each new connection calls this again. */
export async function prepareVisit(
  context: MailContext,
  server: Server,
  { mayAsk, snoop }: VisitChoices,
): Promise<Visit> {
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
