// Logging in to each server, to see whether it works. Each check says what it found, or throws what is wrong.

import type { MailContext } from "../../store/context.ts";
import { counted } from "../../text/plural.ts";
import { withImap } from "../imap/connection.ts";
import { withPop3 } from "../pop3/login.ts";
import type { Server } from "../server.ts";
import type { SmtpSettings } from "../smtp/settings.ts";
import { readAccounts } from "./accounts.ts";
import { prepareConnection } from "./connect.ts";

export interface ServerCheck {
  label: string;
  tryLogin(): Promise<string>;
}

export async function tryServer(context: MailContext, server: Server): Promise<string> {
  const options = await prepareConnection(context, server, { mayAsk: context.interactive });
  const count =
    server.protocol === "imap"
      ? await withImap(
          options,
          async (client) => (await client.mailboxOpen(server.mailbox, { readOnly: true })).exists,
        )
      : await withPop3(options, async (connection) => Number.parseInt(await connection.command("STAT"), 10));
  const holding = `${server.mailbox} holds ${counted(count, "message")}`;
  return `logged in to ${server.host}:${server.port} as ${options.login.user}; ${holding}`;
}

export function accountChecks(context: MailContext): ServerCheck[] {
  return readAccounts(context.store).map(({ name, server }) => ({
    label: `Account-${name}`,
    tryLogin: () => tryServer(context, server),
  }));
}

/** Nothing is sent. */
export async function trySmtp(context: MailContext, settings: SmtpSettings): Promise<string> {
  const { SmtpTransport } = await import("../smtp/smtp.ts");
  const transport = await SmtpTransport.open(context.store, settings, {
    prompter: context.interactive ? context : undefined,
    signal: context.pacer.signal,
    warn: (message) => context.warn(message),
  });
  transport.close();
  return `${settings.login ? "logged in" : "connected"} to ${settings.host}:${settings.port}`;
}
