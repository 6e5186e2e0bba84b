// PGP/MIME (RFC 3156) and inline PGP. Without a GpgContext, or without gpg, each only gets a notice.

import { type Coroutine, waitFor } from "../../base/coroutine.ts";
import type { Verdict } from "../../pgp/signatures.ts";
import { describePart } from "../parse/describe.ts";
import { isSignature, type Part } from "../part.ts";
import { armourIn } from "./armour.ts";
import type { GpgCalls } from "./gpg-calls.ts";
import {
  type Block,
  cutAround,
  damaged,
  isBlank,
  isProse,
  MAX_PARTS,
  type Place,
  pieceOfText,
  regionOf,
  type Step,
  setInside,
  UNCHECKED,
} from "./step.ts";

export const NO_GPG = "Encrypted. It takes gpg to decrypt it: pipe or save the message to read it.";
const WRAPPED =
  "Encrypted. It was not decrypted, because it is only a part of a message that is not encrypted.";

/** Undefined if gpg is not to be used, is missing, or has been run too often for this message. */
function* withGpg<Result>(
  place: Place,
  call: (gpg: GpgCalls) => Promise<Result>,
): Coroutine<Result | undefined> {
  if (!place.gpg || place.allowance.gpgCalls-- <= 0) return undefined;
  const { GpgCalls } = yield* waitFor(import("./gpg-calls.ts"));
  return yield* waitFor(new GpgCalls(place.gpg, place.message.header).attempt(call));
}

/** `verdicts` is undefined if the signatures were not checked. */
function judged(part: Part, verdicts: Verdict[] | undefined): Part {
  if (!verdicts) part.notice = UNCHECKED;
  else if (verdicts.length > 0) part.verdicts = verdicts;
  return part;
}

/**
 * Decrypts a part only if it is the whole message. Otherwise an attacker could embed a stolen ciphertext in
 * their own mail, and get its plaintext quoted in the reply.
 */
function* decryptWhole(
  part: Part,
  ciphertext: Part,
  place: Place,
  toPart: (text: Buffer) => Part,
): Coroutine<void> {
  part.encrypted = place.isWhole ? "whole" : "part";
  part.notice = place.isWhole ? NO_GPG : WRAPPED;
  if (!place.isWhole || !place.gpg) return;
  const bytes = yield* place.allowance.contentOf(ciphertext);
  const result = yield* withGpg(place, (gpg) => gpg.decrypt(bytes));
  if (!result) return;
  if ("problem" in result) {
    part.notice = `Encrypted. It was not decrypted, because ${result.problem}.`;
    return;
  }
  place.allowance.takeBytes(result.text.length);
  const inside = judged(toPart(result.text), result.verdicts);
  inside.isSecret = result.wasEncrypted;
  setInside(part, "encryption", [inside], place);
  part.notice = undefined;
  if (!result.wasEncrypted) part.encrypted = undefined;
}

/** The part that holds the ciphertext. Exchange turns the pair into a multipart/mixed, after an empty text. */
function ciphertextOf({ type, children }: Part): Part | undefined {
  if (type === "multipart/encrypted") return children.length === 2 ? children[1] : undefined;
  if (type !== "multipart/mixed" || children.at(-2)?.type !== "application/pgp-encrypted") return undefined;
  const isMangled =
    children.at(-1)?.type === "application/octet-stream" && children.slice(0, -2).every(isBlank);
  return isMangled ? children.at(-1) : undefined;
}

export const encryptedMultipart: Step = {
  fits: (part) => part.type === "multipart/encrypted" || ciphertextOf(part) !== undefined,
  *unwrap(part, place) {
    const ciphertext = ciphertextOf(part);
    if (!ciphertext) throw damaged("OpenPGP");
    yield* decryptWhole(part, ciphertext, place, (text) => describePart(regionOf(part, text)));
  },
};

export const signedMultipart: Step = {
  fits: ({ type }) => type === "multipart/signed",
  *unwrap({ children: [signed, signature] }, place) {
    if (!signed) return;
    let verdicts: Verdict[] | undefined;
    if (place.gpg && signature && isSignature(signature) && signature.type.includes("pgp")) {
      place.allowance.takeBytes(signed.source.size);
      const bytes = yield* place.allowance.contentOf(signature);
      verdicts = yield* withGpg(place, (gpg) => gpg.verifyDetached(signed.source.readAll(), bytes));
    }
    judged(signed, verdicts);
  },
};

function* signedPiece(owner: Part, block: Buffer, signedText: string, place: Place): Coroutine<Part> {
  const checked = yield* withGpg(place, (gpg) => gpg.verifyInline(block));
  return judged(pieceOfText(owner, checked?.text ?? Buffer.from(signedText, "latin1")), checked?.verdicts);
}

export const armouredText: Step = {
  fits: (part) => isProse(part) || /^(application|text)\/pgp$/.test(part.type),
  marker: "-----BEGIN PGP ",
  *unwrap(part, place) {
    const content = yield* place.allowance.contentOf(part);
    const text = content.toString("latin1");
    const blocks: Block[] = [];
    for (const armour of armourIn(text)) {
      yield;
      if (blocks.length > MAX_PARTS) break;
      if (!armour) continue;
      const { start, end, signedText } = armour;
      const block = content.subarray(start, end);
      if (signedText !== undefined)
        blocks.push({ start, end, part: yield* signedPiece(part, block, signedText, place) });
      else if (blocks.length === 0 && text.slice(0, start).trim() === "" && text.slice(end).trim() === "")
        return yield* decryptWhole(part, part, place, (plain) => pieceOfText(part, plain));
      else blocks.push({ start, end, part: pieceOfText(part, block) });
    }
    if (blocks.length > 0) setInside(part, "armour", cutAround(part, content, blocks), place);
  },
};
