// OpenPGP mail, made with gpg alone.
import type { Keyring } from "./keyring.ts";
import { multipart, part } from "./mime.ts";

export const ANA = "Ana Lima <ana@example.org>";

export function from(author: string, entity: string) {
  return `From: ${author}\nSubject: ...\n${entity}`;
}

export function signedMime(keys: Keyring, entity: string) {
  const signature = keys.gpg(["--armor", "--detach-sign"], entity.replaceAll("\n", "\r\n")).toString();
  return multipart("signed", entity, part("application/pgp-signature", signature));
}

/** To Ana. `words` are further switches for gpg. */
export function encryptedMime(keys: Keyring, entity: string, ...words: string[]) {
  const ciphertext = keys.gpg(["--armor", "--encrypt", "-r", ANA, ...words], entity.replaceAll("\n", "\r\n"));
  const version = part("application/pgp-encrypted", "Version: 1\n");
  return multipart("encrypted", version, part("application/octet-stream", ciphertext.toString()));
}
