import { type GpgContext, type GpgResult, passphraseProblem, runGpg, runGpgWithPinentry } from "./gpg.ts";
import { type Signature, signaturesIn } from "./signatures.ts";
import type { GpgStatus } from "./status.ts";

type Decryption =
  | {
      text: Buffer;
      /** False for a "BEGIN PGP MESSAGE" block that was only signed. */
      wasEncrypted: boolean;
      /** Signatures inside the encryption. */
      signatures: Signature[];
    }
  | {
      /** Finishes "It was not decrypted, because …". */
      problem: string;
      /** Whether a passphrase would have helped, so that it is worth another try. */
      isLocked: boolean;
    };

/** gpg.conf may tell gpg to overlook a failed check, and gpg also prints text that lay outside the encryption. */
function isIntact(status: GpgStatus): boolean {
  const text = status.position("PLAINTEXT");
  const isInside = status.position("BEGIN_DECRYPTION") < text && text < status.position("END_DECRYPTION");
  const [checkMethod = "0", , aeadMethod = "0"] = status.all("DECRYPTION_INFO")[0] ?? [];
  const wasChecked = (checkMethod !== "0" || aeadMethod !== "0") && status.has("GOODMDC");
  const hasFailed = ["BADMDC", "DECRYPTION_FAILED"].some((keyword) => status.has(keyword));
  return isInside && wasChecked && !hasFailed && status.has("DECRYPTION_OKAY");
}

function problemOf({ status, diagnostic }: GpgResult): string {
  if (status.has("DECRYPTION_INFO") || status.has("PLAINTEXT")) return "it fails its integrity check";
  if (status.has("NO_SECKEY")) return "you have none of the keys that it is encrypted to";
  return status.has("NODATA") ? "it is damaged" : `gpg failed (${diagnostic})`;
}

/** Returns no plaintext unless all of it passed its integrity check. */
export async function decrypt(
  context: GpgContext,
  message: Uint8Array,
  { mayAsk }: { mayAsk: boolean },
): Promise<Decryption> {
  // In batch mode, gpg would stop at a bad signature, before it has checked the rest.
  const request = { args: ["--no-batch", "--decrypt"], input: message };
  const result = await (mayAsk ? runGpgWithPinentry : runGpg)(context, request);
  const { status, output } = result;
  const wasEncrypted = status.has("BEGIN_DECRYPTION") || status.has("ENC_TO");
  if (status.hasOnePlaintext && (!wasEncrypted || isIntact(status))) {
    return { text: output, wasEncrypted, signatures: await signaturesIn(context, status) };
  }
  const passphraseFailure = status.has("DECRYPTION_INFO") ? undefined : passphraseProblem(status);
  return { problem: passphraseFailure ?? problemOf(result), isLocked: passphraseFailure !== undefined };
}
