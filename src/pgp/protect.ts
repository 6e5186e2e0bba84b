// Signing and encrypting. A failure is a UserError, and gives no partial result.
import { UserError } from "../base/errors.ts";
import { type GpgContext, type GpgResult, passphraseProblem, runGpgWithPinentry } from "./gpg.ts";
import type { Key } from "./keys.ts";

/** RFC 4880's numbers for hashes, as RFC 3156's micalg parameter names them. */
const HASH_NAMES: Record<string, string> = {
  1: "md5",
  2: "sha1",
  3: "ripemd160",
  8: "sha256",
  9: "sha384",
  10: "sha512",
  11: "sha224",
};
const SIG_CREATED_HASH = 2;

interface EncryptOptions {
  recipients: readonly Key[];
  /** Signs as it encrypts, as in section 6.2 of RFC 3156. */
  signer?: Key;
}

function failure(action: string, { status, diagnostic }: GpgResult): UserError {
  return new UserError(`unable to ${action}: ${passphraseProblem(status) ?? diagnostic}`);
}

/** An armoured signature of `content`, which has CRLF line ends, and the micalg parameter that goes with it. */
export async function signDetached(
  context: GpgContext,
  content: Uint8Array,
  signer: Key,
): Promise<{ signature: Buffer; micalg: string }> {
  const args = ["--armor", "--local-user", signer.fingerprint, "--detach-sign"];
  const result = await runGpgWithPinentry(context, { args, input: content });
  const hash = HASH_NAMES[result.status.all("SIG_CREATED")[0]?.[SIG_CREATED_HASH] ?? ""];
  if (!result.succeeded || !hash) throw failure("sign", result);
  return { signature: result.output, micalg: `pgp-${hash}` };
}

/** `content` as an armoured message. It names every recipient's key, so a Bcc needs a copy of its own. */
export async function encrypt(
  context: GpgContext,
  content: Uint8Array,
  { recipients, signer }: EncryptOptions,
): Promise<Buffer> {
  const args = [
    "--armor",
    ...recipients.flatMap((key) => ["--recipient", key.fingerprint]),
    ...(signer ? ["--local-user", signer.fingerprint, "--sign"] : []),
    "--encrypt",
  ];
  const result = await runGpgWithPinentry(context, { args, input: content });
  if (!result.succeeded || !result.status.has("END_ENCRYPTION")) throw failure("encrypt", result);
  return result.output;
}
