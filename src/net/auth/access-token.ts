import { Pacer } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { type Login, SignInNeeded, signInCommand } from "./login.ts";
import { readService } from "./oauth-service.ts";
import { TokenFile, type Tokens } from "./token-file.ts";

/** A token this near its end could expire on the way to the server. */
const MARGIN_S = 60;

/** Tokens that a server would not take, whatever their date says. */
const refused = new Set<string>();

function isUsable({ access, expire }: Tokens): boolean {
  return expire > Date.now() / 1000 + MARGIN_S && !refused.has(access);
}

export function signInNeeded(service: string, user: string, why: string): SignInNeeded {
  return new SignInNeeded(`${user} ${why}; run: ${signInCommand(service, user)}`);
}

/** The login that `mhlogin` left, renewed if it is due; undefined if there is none. */
export async function storedLogin(
  store: MailStore,
  service: string,
  user: string,
  signal?: AbortSignal,
): Promise<Login | undefined> {
  const file = new TokenFile(store, service, user);
  const renew = async (): Promise<Tokens> => {
    // Another program may have renewed it while we waited for the lock.
    const current = file.read();
    if (current && isUsable(current)) return current;
    if (!current?.refresh) throw signInNeeded(service, user, "must sign in again");
    const { GrantRefused, OAuthClient } = await import("./oauth-client.ts");
    const renewed = await new OAuthClient(readService(store, service), { signal })
      .refresh(current.refresh)
      .catch((error) => {
        const isRevoked = error instanceof GrantRefused && error.code === "invalid_grant";
        throw isRevoked ? signInNeeded(service, user, "must sign in again") : error;
      });
    file.write(renewed);
    refused.delete(renewed.access);
    return renewed;
  };

  const stored = file.read();
  if (!stored) return undefined;
  const { access } = isUsable(stored) ? stored : await file.whileLocked(new Pacer(signal), renew);
  return { user, secret: access, forget: () => refused.add(access) };
}
