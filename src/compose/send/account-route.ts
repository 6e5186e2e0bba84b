// Whether an account's mail leaves through a server of its own.

import type { Account } from "../../net/accounts/accounts.ts";
import { providerOfHost } from "../../net/accounts/providers.ts";
import { SUBMISSION_PORT, SUBMISSIONS_PORT } from "../../net/server.ts";
import { transportSettings } from "../../net/smtp/settings.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { identityOfAccount } from "../draft/identity.ts";
import { postproc, sendproc } from "./programs.ts";
import { sendSwitches, withSenderSwitches } from "./switches.ts";

export interface RouteProblem {
  text: string;
  /** Set if the mail goes to a relay that takes no login, which may well serve every address. */
  mayWork: boolean;
}

function suggestedLine({ server }: Account, address: string): string {
  const { smtp = "HOST", smtpPort = SUBMISSION_PORT } = providerOfHost(server.host) ?? {};
  const tls = smtpPort === SUBMISSIONS_PORT ? "-initialtls" : "-tls";
  return `sendfrom-${address}: -server ${smtp} -port ${smtpPort} ${tls} -sasl -user ${server.user ?? address}`;
}

/** The `send:` line is that of the account at the top of the mail directory, so only the others can lack a route. */
export function routeProblemOf(store: MailStore, account: Account): RouteProblem | undefined {
  const { name } = account;
  const folders = new AccountFolders(store);
  if (!folders.topFolderOf(account) || folders.accounts.length === 1) return undefined;
  const address = identityOfAccount(store, account)?.address;
  if (address === undefined) {
    const text = `account ${name} cannot send: its address is not known. Add "Identity-${name}: Name <address>"`;
    return { text, mayWork: false };
  }
  const general = sendSwitches(store);
  const hasOwnLine = withSenderSwitches(store.profile, general, address) !== general;
  // A program such as msmtp chooses the server by the sender.
  if (hasOwnLine || sendproc(store) || postproc(store)) return undefined;
  const settings = transportSettings(store, general);
  if (settings.method !== "smtp") return undefined;
  const login = settings.login?.user?.toLowerCase();
  if (login === address || (login && login === account.server.user?.toLowerCase())) return undefined;
  const route = `its mail would go through ${settings.host}${login ? ` as ${login}` : ""}`;
  const text = `account ${name} cannot send by its own server: ${route}. Add "${suggestedLine(account, address)}"`;
  return { text, mayWork: !settings.login };
}
