import { UserError } from "../../base/errors.ts";
import type { Profile } from "../../profile/profile.ts";
import { safeText } from "../../text/safe.ts";
import { chooseTransport, type TlsMode, type TransportSettings } from "../../transport/outgoing/settings.ts";
import type { TransportHooks } from "../../transport/outgoing/transport.ts";
import { Arguments, parseArguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { SEND_COMMAND, type TRANSPORT_SWITCHES } from "../writing/switches.ts";

type TransportArguments = Arguments<keyof typeof TRANSPORT_SWITCHES>;

/** `args`, followed by the switches of the profile's sendfrom- entry for this sender or their domain. */
export function withSenderSwitches(profile: Profile, args: Arguments, sender: string): Arguments {
  const names = [sender, sender.replace(/.*@/, "")].map((name) => `sendfrom-${name}`);
  const entry = names.find((name) => profile.get(name));
  if (!entry) return args;
  const combined = new Arguments(args.invokedAs);
  combined.given.push(...args.given);
  try {
    return parseArguments(SEND_COMMAND, profile.words(entry), combined);
  } catch (error) {
    throw error instanceof UserError ? profile.errorAt(entry, error.message) : error;
  }
}

function tlsMode(args: TransportArguments): TlsMode | undefined {
  const given = args.last("tls", "initialtls");
  if (given?.name === "initialtls") return "initial";
  return given && (given.negated ? "none" : "starttls");
}

export function transportSettings({ store }: CommandContext, args: TransportArguments): TransportSettings {
  return chooseTransport(store, {
    mts: args.text("mts"),
    sendmail: args.text("sendmail"),
    server: args.text("server"),
    port: args.text("port"),
    tls: tlsMode(args),
    verifyCertificate: args.flag("certverify"),
    sasl: args.flag("sasl"),
    mechanism: args.text("saslmech"),
    user: args.text("user"),
  });
}

export function transportHooks(context: CommandContext, args: TransportArguments): TransportHooks {
  return {
    prompter: context.interactive ? context : undefined,
    signal: context.pacer.signal,
    trace: args.flag("snoop") ? (line) => context.out.write(`${safeText(line)}\n`) : undefined,
    warn: (message) => context.warn(message),
  };
}
