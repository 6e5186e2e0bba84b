// Whether a draft is to be signed or encrypted, and with which keys.
import { explainOrThrow, UserError } from "../../base/errors.ts";
import type { KeyChoice } from "../../pgp/choose-key.ts";
import { describeKey, type Key, userIdFor } from "../../pgp/keys.ts";
import type { Identity } from "../../profile/identities.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { safeLine } from "../../text/safe.ts";
import { Aliases } from "../addresses/aliases.ts";
import { addressesIn, envelopeAddress, recipientsOf, resentPrefix } from "../addresses/recipients.ts";
import { DraftText } from "../draft/draft-text.ts";
import { identityNamed } from "../draft/identity.ts";
import { encryptedEntity, pgpOptionsOf, signedEntity } from "./openpgp.ts";
import type { Protector } from "./outgoing.ts";
import { type SendSwitches, sendSwitches, withSenderSwitches } from "./switches.ts";

interface Protection {
  sign: boolean;
  encrypt: boolean;
}

interface KeyChoices {
  sender: { address: string; choice: KeyChoice };
  /** By envelope address. Empty unless the draft is to be encrypted. */
  recipients: Map<string, KeyChoice>;
}

function authorIdentity(store: MailStore, draft: DraftText, aliases: Aliases): Identity {
  const [author] = addressesIn(draft, `${resentPrefix(draft)}from`, aliases);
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
  const requested = pgpOptionsOf(draft);
  const author = authorIdentity(store, draft, aliases);
  const defaults = withSenderSwitches(store.profile, switches, author.address);
  // A redistributed message is sent unchanged, so signing by default does not apply to it.
  const signsByDefault = !resentPrefix(draft) && (author.signs ?? defaults.flag("sign") ?? false);
  return {
    sign: typed("sign") ?? requested.sign ?? signsByDefault,
    encrypt: typed("encrypt") ?? requested.encrypt ?? defaults.flag("encrypt") ?? false,
  };
}

export function isToBeEncrypted(store: MailStore, draft: DraftText): boolean {
  const switches = sendSwitches(store);
  return protectionOf(store, draft, Aliases.load(store, switches.texts("alias")), switches).encrypt;
}

/** Never asks for a passphrase. */
async function chooseKeys(
  context: MailContext,
  draft: DraftText,
  aliases: Aliases,
  { encrypt }: Protection,
): Promise<KeyChoices> {
  const { encryptionKeyFor, ownKeyFor } = await import("../../pgp/choose-key.ts");
  const { address, key } = authorIdentity(context.store, draft, aliases);
  const sender = await ownKeyFor(context, address, key);
  const recipients = new Map<string, KeyChoice>();
  for (const recipient of encrypt ? recipientsOf(draft, aliases) : []) {
    const recipientAddress = envelopeAddress(recipient.address);
    recipients.set(
      recipientAddress,
      recipientAddress.toLowerCase() === address ? sender : await encryptionKeyFor(context, recipientAddress),
    );
  }
  return { sender: { address, choice: sender }, recipients };
}

function choicesByAddress({ sender, recipients }: KeyChoices): Map<string, KeyChoice> {
  return new Map([[sender.address, sender.choice], ...recipients]);
}

/** A sentence for each person who has no usable key. */
function keyProblems(keys: KeyChoices): string[] {
  return [...choicesByAddress(keys)].flatMap(([address, choice]) =>
    "problem" in choice ? safeLine(`${address} ${choice.problem}`) : [],
  );
}

/** How a draft would be protected if it were sent now. Every string in it is safe to print. */
export interface ProtectionSummary extends Protection {
  /** Such as "signed and encrypted". Undefined for plain mail. */
  label?: string;
  /** Whether encryption would cover the subject too. */
  protectsSubject?: boolean;
  /** The sender's key comes first. */
  keys: { address: string; key: string }[];
  warnings: string[];
}

async function describeKeys(
  context: MailContext,
  draft: DraftText,
  aliases: Aliases,
  protection: Protection,
): Promise<Pick<ProtectionSummary, "keys" | "warnings">> {
  const found = await chooseKeys(context, draft, aliases, protection);
  const keys = [...choicesByAddress(found)].map(([address, choice]) => ({
    address: safeLine(address),
    key:
      "key" in choice ? safeLine(describeKey(choice.key, userIdFor(choice.key, address))) : "no usable key",
  }));
  return { keys, warnings: keyProblems(found).map((problem) => `${problem}.`) };
}

/** An error in the draft gives an empty summary, since the draft's own summary reports it. */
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
    const { quotesDecrypted, protectsSubject } = pgpOptionsOf(draft);
    summary.protectsSubject = protectsSubject;
    if (quotesDecrypted && !protection.encrypt) {
      summary.warnings.push("This quotes encrypted mail, and will not be encrypted.");
    }
    if (!protection.sign && !protection.encrypt) return summary;
    const { keys, warnings } = await describeKeys(context, draft, aliases, protection);
    return { ...summary, keys, warnings: [...summary.warnings, ...warnings] };
  } catch (error) {
    const explanation = explainOrThrow(error);
    return { ...summary, warnings: summary.sign || summary.encrypt ? [safeLine(explanation)] : [] };
  }
}

/** Undefined for plain mail. Throws an error that names everyone who lacks a key. */
export async function protectorFor(
  context: MailContext,
  draft: DraftText,
  aliases: Aliases,
  switches: SendSwitches,
): Promise<Protector | undefined> {
  const protection = protectionOf(context.store, draft, aliases, switches);
  if (!protection.sign && !protection.encrypt) return undefined;
  if (resentPrefix(draft)) throw new UserError("a redistributed message cannot be signed or encrypted");
  const keys = await chooseKeys(context, draft, aliases, protection);
  const problems = keyProblems(keys);
  if (problems.length > 0 || !("key" in keys.sender.choice))
    throw new UserError(`${problems.join("\n")}\nNothing was sent.`);

  const ownKey = keys.sender.choice.key;
  if (!protection.encrypt)
    return { encrypts: false, apply: (entity) => signedEntity(context, entity, ownKey) };
  const keysOf = (address: string): Key[] => {
    const choice = keys.recipients.get(address);
    return choice && "key" in choice ? [choice.key] : [];
  };
  const signer = protection.sign ? ownKey : undefined;
  return {
    encrypts: true,
    protectsSubject: pgpOptionsOf(draft).protectsSubject,
    apply: (entity, recipients) =>
      encryptedEntity(context, entity, [...new Set([...recipients.flatMap(keysOf), ownKey])], signer),
  };
}
