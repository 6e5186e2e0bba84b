// Verifying signatures, and describing the result for a message's reader.
import { type GpgContext, runGpg, SECOND_INPUT } from "./gpg.ts";
import { describeKey, type Key, keyIdOf, listKeys, type Trust, userIdFor } from "./keys.ts";
import type { GpgStatus } from "./status.ts";

type SignatureStatus =
  "holds" | "bad" | "unknown key" | "unchecked" | "expired" | "expired key" | "revoked key";

export interface Signature {
  outcome: SignatureStatus;
  /** Absent if the signature could not be read at all. */
  keyId?: string;
  key?: Key;
}

export interface Verdict {
  /** Only "good" authenticates the sender. */
  kind: "good" | "doubtful" | "bad";
  /** Includes the key's user ID, which is untrusted text. */
  text: string;
  /** The first args of `text`, such as "Good signature", after which a qualifier may be inserted. */
  headline?: string;
}

const STATUS_BY_KEYWORD: Record<string, SignatureStatus> = {
  GOODSIG: "holds",
  BADSIG: "bad",
  EXPSIG: "expired",
  EXPKEYSIG: "expired key",
  REVKEYSIG: "revoked key",
  ERRSIG: "unchecked",
};
const ERRSIG_REASON = 5;
const MISSING_KEY = "9";
const VALIDSIG_PRIMARY_KEY = 9;
/** Each costs a run of gpg, and real mail has one or two. */
const MAX_SIGNATURES = 8;

const TRUST_LABELS: Record<Trust, string> = {
  never: "a key that you distrust",
  unknown: "trust unknown",
  marginal: "marginal trust",
  full: "full trust",
  ultimate: "ultimate trust",
};

/** The signatures that a run of gpg reported, with their keys. */
export async function signaturesIn(context: GpgContext, status: GpgStatus): Promise<Signature[]> {
  const signatures: Signature[] = [];
  for (const { keyword, args } of status.lines) {
    const outcome = STATUS_BY_KEYWORD[keyword];
    const lacksKey = outcome === "unchecked" && args[ERRSIG_REASON] === MISSING_KEY;
    if (outcome) signatures.push({ outcome: lacksKey ? "unknown key" : outcome, keyId: args[0] });
    // Two keys can be made to share an id, but not a fingerprint.
    const last = signatures.at(-1);
    if (keyword === "VALIDSIG" && last) last.keyId = args[VALIDSIG_PRIMARY_KEY] ?? args[0];
  }
  const kept = signatures.slice(0, MAX_SIGNATURES);
  for (const signature of kept) {
    if (signature.outcome === "unknown key" || !signature.keyId) continue;
    [signature.key] = await listKeys(context, signature.keyId, "public");
  }
  return kept;
}

function orBadSignature(signatures: Signature[]): Signature[] {
  return signatures.length > 0 ? signatures : [{ outcome: "bad" }];
}

/** Checks a PGP/MIME signature. `signed` is the part as it was signed, with CRLF line ends. */
export async function verifyDetached(
  context: GpgContext,
  signed: Uint8Array,
  signature: Uint8Array,
): Promise<Signature[]> {
  const args = ["--verify", "--", SECOND_INPUT, "-"];
  const { status } = await runGpg(context, { args, input: signed, secondInput: signature });
  // A signature with embedded plaintext signs that plaintext, and not the part.
  return orBadSignature(status.has("PLAINTEXT") ? [] : await signaturesIn(context, status));
}

/** Checks one "BEGIN PGP SIGNED MESSAGE" block. Show `text`, since it alone is what was signed. */
export async function verifyInline(
  context: GpgContext,
  block: Uint8Array,
): Promise<{ text: Buffer; signatures: Signature[] }> {
  const { output, status } = await runGpg(context, { args: ["--verify"], input: block });
  return {
    text: output,
    signatures: orBadSignature(status.hasOnePlaintext ? await signaturesIn(context, status) : []),
  };
}

function verdict(kind: Verdict["kind"], headline: string, rest: string): Verdict {
  return { kind, headline, text: headline + rest };
}

/** The verdict on a signature, for a message whose From field has these addresses. */
export function verdictOf({ outcome, keyId, key }: Signature, fromAddresses: readonly string[]): Verdict {
  if (!keyId) return verdict("bad", "BAD signature", ": it cannot be read");
  const senders = fromAddresses.map((address) => key && userIdFor(key, address));
  // With two authors in From, one of them must not be able to sign for the other.
  const sender = senders.every(Boolean) ? senders[0] : undefined;
  const signer = key ? describeKey(key, sender) : `key ${keyIdOf(keyId)}`;
  switch (outcome) {
    case "bad":
      return verdict("bad", "BAD signature", `, said to be from ${signer}`);
    case "unknown key":
      return verdict("doubtful", "Unknown key", ` ${keyIdOf(keyId)}, so the signature was not checked`);
    case "unchecked":
      return verdict("bad", "BAD signature", `: gpg cannot check it against ${signer}`);
    case "expired":
      return verdict("doubtful", "Expired signature", ` from ${signer}`);
    case "expired key":
      return verdict("doubtful", "Expired key", `: signed by ${signer}`);
    case "revoked key":
      return verdict("bad", "Revoked key", `: signed by ${signer}`);
    case "holds":
      if (!sender) return verdict("doubtful", "Signed by someone else", `: ${signer}`);
      return verdict(
        sender.trust === "never" ? "doubtful" : "good",
        "Good signature",
        ` from ${signer} (${TRUST_LABELS[sender.trust]})`,
      );
  }
}
