// Which key signs for the user, and which one a recipient's mail is encrypted to.
import { type GpgContext, runGpg } from "./gpg.ts";
import { type Key, keyIdOf, listKeys, TRUST_LEVELS, type Trust, userIdFor } from "./keys.ts";

/** A problem follows the address in a sentence, as in "ana@example.org has no key". */
export type KeyChoice = { key: Key } | { problem: string };

function rankOf(trust: Trust | undefined): number {
  return TRUST_LEVELS.indexOf(trust ?? "never");
}

function newestFirst(keys: Key[]): Key[] {
  return keys.toSorted((a, b) => b.createdSeconds - a.createdSeconds);
}

function whyUnusable(keys: Key[], use: string): KeyChoice {
  const [newest] = newestFirst(keys);
  if (!newest) return { problem: `has no key to ${use} with` };
  const fault = newest.unusableReason ? `is ${newest.unusableReason}` : `cannot ${use}`;
  return { problem: `has a key, ${keyIdOf(newest.fingerprint)}, that ${fault}` };
}

/** Whether an uncertified key will do depends on the trust model in gpg.conf, so gpg is asked. */
async function gpgAccepts(context: GpgContext, key: Key): Promise<boolean> {
  const args = ["--no-encrypt-to", "--recipient", key.fingerprint, "--encrypt"];
  return (await runGpg(context, { args })).succeeded;
}

/** The most trusted key that has the address, and of those the newest. */
export async function encryptionKeyFor(context: GpgContext, address: string): Promise<KeyChoice> {
  const listed = await listKeys(context, `<${address}>`, "public");
  const keys = listed.filter((key) => userIdFor(key, address));
  const trustIn = (key: Key): number => rankOf(userIdFor(key, address)?.trust);
  const usable = newestFirst(keys.filter((key) => key.canEncrypt && !key.unusableReason));
  const [key] = usable.sort((a, b) => trustIn(b) - trustIn(a));
  if (!key) return whyUnusable(keys, "encrypt");

  // The owner of a certified key can add anyone's address to it, which nobody has then certified.
  const isUncertifiedUserId = trustIn(key) < rankOf("marginal") && rankOf(key.trust) >= rankOf("marginal");
  if (!isUncertifiedUserId && (await gpgAccepts(context, key))) return { key };
  const advice = `if it is theirs, run gpg --lsign-key ${key.fingerprint}`;
  return { problem: `has a key that you have not certified; ${advice}` };
}

/** The user's own key for an address, unless `keyName` gives one in any of gpg's ways. */
export async function ownKeyFor(context: GpgContext, address: string, keyName?: string): Promise<KeyChoice> {
  const listed = await listKeys(context, keyName ?? `<${address}>`, "secret");
  const keys = keyName ? listed : listed.filter((key) => userIdFor(key, address));
  const [key] = newestFirst(keys.filter((key) => key.canSign && !key.unusableReason));
  return key ? { key } : whyUnusable(keys, "sign");
}
