// PGP/MIME (RFC 3156) and inline PGP. Without a GpgContext, or without gpg, each only gets a notice.

import { type Coroutine, runSync, waitFor } from "../../base/coroutine.ts";
import type { Verdict } from "../../pgp/signatures.ts";
import { contentOf } from "../content.ts";
import { stripHtml } from "../html/strip.ts";
import { splitAtBoundary } from "../parse/boundaries.ts";
import { describePart } from "../parse/describe.ts";
import { isInlineText, isSignature, type Part } from "../part.ts";
import { armourIn } from "./armour.ts";
import type { GpgCalls } from "./gpg-calls.ts";
import {
  damaged,
  type EmbeddedPart,
  isProse,
  MAX_PARTS,
  regionOf,
  setUnwrapped,
  splitAround,
  textPartOf,
  UNCHECKED_SIGNATURE,
  type UnwrapContext,
  type UnwrapStep,
} from "./step.ts";

const MAX_FILLER_BYTES = 4096;
const ARMOUR_START_BYTES = 256;
const MAX_COPIED_BYTES = 4 * 1024 * 1024;

export const NO_GPG = "Encrypted. It takes gpg to decrypt it: pipe or save the message to read it.";
const PARTLY_ENCRYPTED =
  "Encrypted. It was not decrypted, because it is only a part of a message that is not encrypted.";

/** Undefined if gpg is not to be used, is missing, or has been run too often for this message. */
function* withGpg<Result>(
  context: UnwrapContext,
  call: (gpg: GpgCalls) => Promise<Result>,
): Coroutine<Result | undefined> {
  if (!context.gpg || context.budget.gpgCalls-- <= 0) return undefined;
  const { GpgCalls } = yield* waitFor(import("./gpg-calls.ts"));
  return yield* waitFor(new GpgCalls(context.gpg, context.message.header).attempt(call));
}

/** `verdicts` is undefined if the signatures were not checked. */
function withVerdicts(part: Part, verdicts: Verdict[] | undefined): Part {
  if (!verdicts) part.notice = UNCHECKED_SIGNATURE;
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
  context: UnwrapContext,
  toPart: (text: Buffer) => Part,
): Coroutine<void> {
  part.encrypted = context.isWhole ? "whole" : "part";
  part.notice = context.isWhole ? NO_GPG : PARTLY_ENCRYPTED;
  if (!context.isWhole || !context.gpg) return;
  const bytes = yield* context.budget.contentOf(ciphertext);
  const result = yield* withGpg(context, (gpg) => gpg.decrypt(bytes));
  if (!result) return;
  if ("problem" in result) {
    part.notice = `Encrypted. It was not decrypted, because ${result.problem}.`;
    return;
  }
  context.budget.takeBytes(result.text.length);
  const inside = withVerdicts(toPart(result.text), result.verdicts);
  inside.isDecrypted = result.wasEncrypted;
  setUnwrapped(part, "encryption", [inside], context);
  part.notice = undefined;
  if (!result.wasEncrypted) part.encrypted = undefined;
}

/** The letters of a small text part, without its markup and white space. */
function textWithoutSpaces(part: Part, limit: number): string | undefined {
  if (!isInlineText(part) || part.body.size > limit) return undefined;
  const text = contentOf(part).toString();
  return (part.type === "text/html" ? stripHtml(text) : text).replace(/\s/g, "");
}

/** Whether it is what a relay puts in when it finds no text. It is dropped when the message is decrypted. */
function isFiller(part: Part): boolean {
  if (part.type !== "multipart/alternative") {
    const text = textWithoutSpaces(part, MAX_FILLER_BYTES);
    return text !== undefined && /^(emptymessage)?$/i.test(text);
  }
  const boundary = part.contentType.parameters.get("boundary");
  if (!boundary || part.body.size > MAX_FILLER_BYTES) return false;
  return runSync(splitAtBoundary(part.body, boundary, MAX_PARTS)).every((region) =>
    isFiller(describePart(region)),
  );
}

/** Whether `text` is inline PGP, and its `alternatives` only repeat its armour, as webmail makes them. */
export function isArmourWithCopies(text: Part, alternatives: readonly Part[]): boolean {
  if (text.type !== "text/plain" || !contentOf(text, ARMOUR_START_BYTES).includes("-----BEGIN PGP MESSAGE"))
    return false;
  const armour = textWithoutSpaces(text, MAX_COPIED_BYTES);
  return (
    armour !== undefined &&
    alternatives.every((other) => textWithoutSpaces(other, MAX_COPIED_BYTES) === armour)
  );
}

/** The part that holds the ciphertext. Some relays turn the pair into a multipart/mixed, after a filler. */
function ciphertextOf({ type, children }: Part): Part | undefined {
  if (type === "multipart/encrypted") return children.length === 2 ? children[1] : undefined;
  if (type !== "multipart/mixed" || children.at(-2)?.type !== "application/pgp-encrypted") return undefined;
  const isMangled =
    children.at(-1)?.type === "application/octet-stream" && children.slice(0, -2).every(isFiller);
  return isMangled ? children.at(-1) : undefined;
}

export const encryptedMultipart: UnwrapStep = {
  matches: (part) => part.type === "multipart/encrypted" || ciphertextOf(part) !== undefined,
  *unwrap(part, context) {
    const ciphertext = ciphertextOf(part);
    if (!ciphertext) throw damaged("OpenPGP");
    yield* decryptWhole(part, ciphertext, context, (text) => describePart(regionOf(part, text)));
  },
};

export const signedMultipart: UnwrapStep = {
  matches: ({ type }) => type === "multipart/signed",
  *unwrap({ children: [signed, signature] }, context) {
    if (!signed) return;
    let verdicts: Verdict[] | undefined;
    if (context.gpg && signature && isSignature(signature) && signature.type.includes("pgp")) {
      context.budget.takeBytes(signed.source.size);
      const bytes = yield* context.budget.contentOf(signature);
      verdicts = yield* withGpg(context, (gpg) => gpg.verifyDetached(signed.source.readAll(), bytes));
    }
    withVerdicts(signed, verdicts);
  },
};

function* clearsignedPart(
  owner: Part,
  block: Buffer,
  signedText: string,
  context: UnwrapContext,
): Coroutine<Part> {
  const checked = yield* withGpg(context, (gpg) => gpg.verifyInline(block));
  return withVerdicts(
    textPartOf(owner, checked?.text ?? Buffer.from(signedText, "latin1")),
    checked?.verdicts,
  );
}

export const armouredText: UnwrapStep = {
  matches: (part) => isProse(part) || /^(application|text)\/pgp$/.test(part.type),
  marker: "-----BEGIN PGP ",
  *unwrap(part, context) {
    const content = yield* context.budget.contentOf(part);
    const text = content.toString("latin1");
    const blocks: EmbeddedPart[] = [];
    for (const armour of armourIn(text)) {
      yield;
      if (blocks.length > MAX_PARTS) break;
      if (!armour) continue;
      const { start, end, signedText } = armour;
      const block = content.subarray(start, end);
      if (signedText !== undefined)
        blocks.push({ start, end, part: yield* clearsignedPart(part, block, signedText, context) });
      else if (blocks.length === 0 && text.slice(0, start).trim() === "" && text.slice(end).trim() === "")
        return yield* decryptWhole(part, part, context, (plain) => textPartOf(part, plain));
      else blocks.push({ start, end, part: textPartOf(part, block) });
    }
    if (blocks.length > 0) setUnwrapped(part, "armour", splitAround(part, content, blocks), context);
  },
};
