// The transport that the switches of `send` choose.

import { chooseTransport, type TlsMode, type TransportSettings } from "../../net/smtp/settings.ts";
import type { TransportHooks } from "../../net/smtp/transport.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { safeText } from "../../text/safe.ts";
import type { SendContext } from "./send-programs.ts";
import type { SendSwitches } from "./send-settings.ts";

function tlsMode(switches: SendSwitches): TlsMode | undefined {
  const given = switches.last("tls", "initialtls");
  if (given?.name === "initialtls") return "initial";
  return given && (given.negated ? "none" : "starttls");
}

export function transportSettings(store: MailStore, switches: SendSwitches): TransportSettings {
  return chooseTransport(store, {
    mts: switches.text("mts"),
    sendmail: switches.text("sendmail"),
    server: switches.text("server"),
    port: switches.text("port"),
    tls: tlsMode(switches),
    verifyCertificate: switches.flag("certverify"),
    sasl: switches.flag("sasl"),
    mechanism: switches.text("saslmech"),
    authService: switches.text("authservice"),
    user: switches.text("user"),
  });
}

export function transportHooks(context: SendContext, switches: SendSwitches): TransportHooks {
  return {
    prompter: context.interactive ? context : undefined,
    signal: context.pacer.signal,
    trace: switches.flag("snoop") ? (line) => context.out?.write(`${safeText(line)}\n`) : undefined,
    warn: (message) => context.warn(message),
  };
}
