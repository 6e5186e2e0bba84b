// The user's keyring, as `gpg --with-colons` lists it.
import { UserError } from "../base/errors.ts";
import { type GpgContext, runGpg } from "./gpg.ts";

/** How sure gpg is that a key belongs to a user, from least to most. */
export const TRUST_LEVELS = ["never", "unknown", "marginal", "full", "ultimate"] as const;
export type Trust = (typeof TRUST_LEVELS)[number];

const TRUST_BY_LETTER: Record<string, Trust> = { n: "never", m: "marginal", f: "full", u: "ultimate" };
const UNUSABLE_BY_LETTER: Record<string, Key["unusableReason"]> = {
  r: "revoked",
  e: "expired",
  i: "invalid",
};
const COLUMN = { type: 0, validity: 1, created: 5, name: 9, capabilities: 11 };
const KEY_ID_DIGITS = 16;

interface UserId {
  /** Such as "Ana Lima <ana@example.org>". Whoever made the key chose it, so it is untrusted text. */
  name: string;
  /** In lower case. */
  address: string | undefined;
  trust: Trust;
}

export interface Key {
  fingerprint: string;
  createdSeconds: number;
  /** The primary one first. Revoked and expired ones are left out, unless the key itself is unusable. */
  userIds: UserId[];
  /** The trust of its most trusted user ID. */
  trust: Trust;
  unusableReason: "revoked" | "expired" | "invalid" | "disabled" | undefined;
  canEncrypt: boolean;
  canSign: boolean;
}

function unescaped(field: string): string {
  return field.replace(/\\x([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** gpg takes the first bracketed address, so we must too. */
function addressIn(name: string): string | undefined {
  const address = /<([^>]*)>/.exec(name)?.[1] ?? name;
  return /^[^\s<>]+@[^\s<>@]+$/.test(address) ? address.toLowerCase() : undefined;
}

function keyFrom(fields: string[]): Key {
  const validity = fields[COLUMN.validity] ?? "";
  const capabilities = fields[COLUMN.capabilities] ?? "";
  return {
    fingerprint: "",
    createdSeconds: Number(fields[COLUMN.created]),
    userIds: [],
    trust: TRUST_BY_LETTER[validity] ?? "unknown",
    unusableReason: UNUSABLE_BY_LETTER[validity] ?? (capabilities.includes("D") ? "disabled" : undefined),
    canEncrypt: capabilities.includes("E"),
    canSign: capabilities.includes("S"),
  };
}

export function parseKeyListing(listing: string): Key[] {
  const keys: Key[] = [];
  for (const line of listing.split("\n")) {
    const fields = line.split(":");
    const type = fields[COLUMN.type];
    if (type === "pub" || type === "sec") keys.push(keyFrom(fields));
    const key = keys.at(-1);
    if (!key) continue;
    const name = unescaped(fields[COLUMN.name] ?? "");
    const validity = fields[COLUMN.validity] ?? "";
    // The fingerprints of the subkeys come after the key's own.
    if (type === "fpr") key.fingerprint ||= name;
    if (type === "uid" && (key.unusableReason || !UNUSABLE_BY_LETTER[validity])) {
      key.userIds.push({ name, address: addressIn(name), trust: TRUST_BY_LETTER[validity] ?? "unknown" });
    }
  }
  return keys;
}

/** The keys that `keySpec` names in any of gpg's forms, such as a fingerprint or `<address>`. */
export async function listKeys(
  context: GpgContext,
  keySpec: string,
  kind: "public" | "secret",
): Promise<Key[]> {
  const args = ["--with-colons", "--with-fingerprint", `--list-${kind}-keys`, "--", keySpec];
  return parseKeyListing((await runGpg(context, { args })).output.toString());
}

export function userIdFor(key: Key, address: string): UserId | undefined {
  const users = key.userIds.filter((user) => user.address === address.toLowerCase());
  return users.sort((a, b) => TRUST_LEVELS.indexOf(b.trust) - TRUST_LEVELS.indexOf(a.trust))[0];
}

export function keyIdOf(fingerprint: string): string {
  return fingerprint.slice(-KEY_ID_DIGITS);
}

/** Such as "Ana Lima <ana@example.org>, key 1A2B3C4D5E6F7A8B". It is untrusted text. */
export function describeKey(key: Key, user: UserId | undefined = key.userIds[0]): string {
  return `${user?.name ?? "an unnamed user"}, key ${keyIdOf(key.fingerprint)}`;
}

interface ImportedKey {
  key: Key;
  change: "new" | "updated" | "unchanged";
}

/** Adds the public keys in `bytes` to the keyring. Mail must not be able to plant a secret key there. */
export async function importKeys(context: GpgContext, bytes: Uint8Array): Promise<ImportedKey[]> {
  const preview = await runGpg(context, { args: ["--with-colons", "--show-keys"], input: bytes });
  if (/^sec:/m.test(preview.output.toString())) {
    throw new UserError("it holds a secret key, which was not imported; save it and use gpg --import");
  }
  const { status, diagnostic } = await runGpg(context, { args: ["--import"], input: bytes });
  const imported: ImportedKey[] = [];
  for (const [reason, fingerprint = ""] of status.all("IMPORT_OK")) {
    const [key] = await listKeys(context, fingerprint, "public");
    const isNew = (Number(reason) & 1) === 1;
    if (key) imported.push({ key, change: isNew ? "new" : reason === "0" ? "unchanged" : "updated" });
  }
  if (imported.length === 0) throw new UserError(`no key was imported: ${diagnostic}`);
  return imported;
}
