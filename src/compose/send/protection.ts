// Whether a draft is to be signed or encrypted, and with which keys.
import { explain, UserError } from "../../base/errors.ts";
import type { KeyChoice } from "../../pgp/choose-key.ts";
import { describeKey, type Key, userWithAddress } from "../../pgp/keys.ts";
import type { Identity } from "../../profile/identities.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { safeLine } from "../../text/safe.ts";
import { Aliases } from "../addresses/aliases.ts";
import { addressesIn, envelopeAddress, fieldPrefix, recipientsOf } from "../addresses/recipients.ts";
import { DraftText } from "../draft/draft-text.ts";
import { identityNamed } from "../draft/identity.ts";
import { encryptedEntity, signedEntity, wishesOf } from "./openpgp.ts";
import type { Seal } from "./outgoing.ts";
import { type SendSwitches, sendSwitches, withSenderSwitches } from "./send-settings.ts";

interface Protection {
  sign: boolean;
  encrypt: boolean;
}

interface Keys {
  own: { address: string; choice: KeyChoice };
  /** By envelope address. Empty unless the draft is to be encrypted. */
  recipients: Map<string, KeyChoice>;
}

function authorOf(store: MailStore, draft: DraftText, aliases: Aliases): Identity {
  const [author] = addressesIn(draft, `${fieldPrefix(draft)}from`, aliases);
  return identityNamed(store, author ? envelopeAddress(author) : "");
}

/** A typed switch wins, then the draft, then its author's identity, then the profile's lines for `send`. */
function protectionOf(
  store: MailStore,
  draft: DraftText,
  aliases: Aliases,
  switches: SendSwitches,
): Protection {
  const typed = (name: string): boolean | undefined => {
    const given = switches.given.slice(switches.defaults).findLast((other) => other.name === name);
    return given && !given.negated;
  };
  const wishes = wishesOf(draft);
  const author = authorOf(store, draft, aliases);
  const usual = withSenderSwitches(store.profile, switches, author.address);
  // A redistributed message goes unchanged, so a habit of signing cannot apply to it.
  const signsUsually = !fieldPrefix(draft) && (author.signs ?? usual.flag("sign") ?? false);
  return {
    sign: typed("sign") ?? wishes.sign ?? signsUsually,
    encrypt: typed("encrypt") ?? wishes.encrypt ?? usual.flag("encrypt") ?? false,
  };
}

export function isToBeEncrypted(store: MailStore, draft: DraftText): boolean {
  const switches = sendSwitches(store);
  return protectionOf(store, draft, Aliases.load(store, switches.texts("alias")), switches).encrypt;
}

/** It never asks for a passphrase. */
async function keysFor(
  context: MailContext,
  draft: DraftText,
  aliases: Aliases,
  { encrypt }: Protection,
): Promise<Keys> {
  const { encryptionKeyFor, ownKeyFor } = await import("../../pgp/choose-key.ts");
  const { address, key } = authorOf(context.store, draft, aliases);
  const own = await ownKeyFor(context, address, key);
  const recipients = new Map<string, KeyChoice>();
  for (const recipient of encrypt ? recipientsOf(draft, aliases) : []) {
    const other = envelopeAddress(recipient.address);
    recipients.set(other, other.toLowerCase() === address ? own : await encryptionKeyFor(context, other));
  }
  return { own: { address, choice: own }, recipients };
}

function everyone({ own, recipients }: Keys): Map<string, KeyChoice> {
  return new Map([[own.address, own.choice], ...recipients]);
}

/** A sentence for each person who has no usable key. */
function keyProblems(keys: Keys): string[] {
  return [...everyone(keys)].flatMap(([address, choice]) =>
    "problem" in choice ? safeLine(`${address} ${choice.problem}`) : [],
  );
}

/** How a draft would be protected if it were sent now. Every string in it is safe to print. */
export interface ProtectionSummary extends Protection {
  /** Such as "signed and encrypted". Undefined for plain mail. */
  label?: string;
  /** The sender's first. */
  keys: { address: string; key: string }[];
  warnings: string[];
}

async function describeKeys(
  context: MailContext,
  draft: DraftText,
  aliases: Aliases,
  protection: Protection,
): Promise<Pick<ProtectionSummary, "keys" | "warnings">> {
  const found = await keysFor(context, draft, aliases, protection);
  const keys = [...everyone(found)].map(([address, choice]) => ({
    address: safeLine(address),
    key:
      "key" in choice
        ? safeLine(describeKey(choice.key, userWithAddress(choice.key, address)))
        : "no usable key",
  }));
  return { keys, warnings: keyProblems(found).map((problem) => `${problem}.`) };
}

/** A mistake in the draft is for its summary to report, and gives no protection here. */
export async function protectionSummary(context: MailContext, path: string): Promise<ProtectionSummary> {
  const { store } = context;
  const summary: ProtectionSummary = { sign: false, encrypt: false, keys: [], warnings: [] };
  try {
    const draft = DraftText.read(path);
    const switches = sendSwitches(store);
    const aliases = Aliases.load(store, switches.texts("alias"));
    const protection = protectionOf(store, draft, aliases, switches);
    const words = [...(protection.sign ? ["signed"] : []), ...(protection.encrypt ? ["encrypted"] : [])];
    Object.assign(summary, protection, { label: words.join(" and ") || undefined });
    if (wishesOf(draft).quotesDecrypted && !protection.encrypt) {
      summary.warnings.push("This quotes encrypted mail, and will not be encrypted.");
    }
    if (!protection.sign && !protection.encrypt) return summary;
    const { keys, warnings } = await describeKeys(context, draft, aliases, protection);
    return { ...summary, keys, warnings: [...summary.warnings, ...warnings] };
  } catch (error) {
    const explanation = explain(error);
    if (explanation === undefined) throw error;
    return { ...summary, warnings: summary.sign || summary.encrypt ? [safeLine(explanation)] : [] };
  }
}

/** Undefined for plain mail. It throws, naming them, if anyone lacks a key. */
export async function sealFor(
  context: MailContext,
  draft: DraftText,
  aliases: Aliases,
  switches: SendSwitches,
): Promise<Seal | undefined> {
  const protection = protectionOf(context.store, draft, aliases, switches);
  if (!protection.sign && !protection.encrypt) return undefined;
  if (fieldPrefix(draft)) throw new UserError("a redistributed message cannot be signed or encrypted");
  const keys = await keysFor(context, draft, aliases, protection);
  const problems = keyProblems(keys);
  if (problems.length > 0 || !("key" in keys.own.choice))
    throw new UserError(`${problems.join("\n")}\nNothing was sent.`);

  const ownKey = keys.own.choice.key;
  if (!protection.encrypt)
    return { encrypts: false, apply: (entity) => signedEntity(context, entity, ownKey) };
  const keysOf = (address: string): Key[] => {
    const choice = keys.recipients.get(address);
    return choice && "key" in choice ? [choice.key] : [];
  };
  const signer = protection.sign ? ownKey : undefined;
  return {
    encrypts: true,
    apply: (entity, readers) =>
      encryptedEntity(context, entity, [...new Set([...readers.flatMap(keysOf), ownKey])], signer),
  };
}
