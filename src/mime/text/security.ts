// Summarizes a message's signatures and encryption, for display above it.
import { Header } from "../../header/fields.ts";
import type { Verdict } from "../../pgp/signatures.ts";
import { safeLine } from "../../text/safe.ts";
import { allParts, enclosesMessage, isContainer, isSignature, type Part } from "../part.ts";
import { isBlank } from "../unwrap/step.ts";

export interface SecurityStatus {
  /** The message's own verdicts, worst first, then a note if enclosed messages are signed. Safe to print. */
  verdicts: Verdict[];
  /** Whether some of the message lies outside a signature, so that the signed lines must be marked. */
  isPartial: boolean;
  wasDecrypted: boolean;
}

const WORST_FIRST: readonly Verdict["kind"][] = ["bad", "doubtful", "good"];

const ENCLOSED: Verdict = {
  kind: "doubtful",
  text: "Encloses a signed message, which has its own verdict below",
};

export function worstFirst(verdicts: readonly Verdict[]): Verdict[] {
  return verdicts
    .toSorted((a, b) => WORST_FIRST.indexOf(a.kind) - WORST_FIRST.indexOf(b.kind))
    .map((verdict) => ({ ...verdict, text: safeLine(verdict.text) }));
}

/** The chain of nested parts that each contain the whole message, outermost first. */
function wholeMessageParts(part: Part): Part[] {
  if (!isContainer(part)) return [part];
  const isOwnSignature = (child: Part): boolean =>
    part.type === "multipart/signed" && child === part.children[1] && isSignature(child);
  const [only, other] = part.children.filter(
    (child) => child.verdicts || part.wrapping === "encryption" || !(isOwnSignature(child) || isBlank(child)),
  );
  return only && !other ? [part, ...wholeMessageParts(only)] : [part];
}

/**
 * Leaves out enclosed messages: they are verified against their own From, and do not vouch for the outer one.
 */
function ownVerdicts(part: Part): Verdict[] {
  return [...(part.verdicts ?? []), ...(enclosesMessage(part) ? [] : part.children.flatMap(ownVerdicts))];
}

export function securityStatusOf(root: Part): SecurityStatus {
  const parts = allParts(root);
  const signed = parts.filter(({ verdicts }) => verdicts);
  const hasEnclosed = signed.flatMap(({ verdicts = [] }) => verdicts).length > ownVerdicts(root).length;
  const wholeParts = signed.length > 0 ? wholeMessageParts(root) : [];
  return {
    verdicts: [...worstFirst(ownVerdicts(root)), ...(hasEnclosed ? [ENCLOSED] : [])],
    isPartial: signed.some((part) => !wholeParts.includes(part)),
    wasDecrypted: parts.some(({ isDecrypted }) => isDecrypted),
  };
}

/** The header to show, with the protected Subject from inside the encryption if there is one. */
export function shownHeader(root: Part): Header {
  if (!root.encrypted && !root.children.some(({ encrypted }) => encrypted)) return root.header;
  const carrier = wholeMessageParts(root).find(
    (part) => part.isDecrypted && part.header.get("subject") !== undefined,
  );
  if (!carrier) return root.header;
  const others = root.header.fields().filter(({ name }) => name.toLowerCase() !== "subject");
  const fields = [...others, { name: "Subject", value: carrier.header.get("subject") ?? "" }];
  return new Header(
    Buffer.from(`${fields.map(({ name, value }) => `${name}:${value.trimEnd()}\n`).join("")}\n`),
  );
}
