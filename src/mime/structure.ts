// Parses a message into its tree of parts, and opens every wrapping.

import { type Coroutine, runPaced, runSync } from "../base/coroutine.ts";
import type { Pacer } from "../base/pacer.ts";
import type { GpgContext } from "../pgp/gpg.ts";
import type { StoredMessage } from "../store/message.ts";
import { isEncoded } from "./content.ts";
import { guessBoundary, splitAtBoundary } from "./parse/boundaries.ts";
import { describePart } from "./parse/describe.ts";
import { enclosesMessage, hasType, isMultipart, type Part } from "./part.ts";
import { Region } from "./region.ts";
import { isArmourWithCopies } from "./unwrap/openpgp.ts";
import { Budget, CannotUnwrap, contains, isBlank, MAX_PARTS, type UnwrapContext } from "./unwrap/step.ts";
import { UNWRAPPING_STEPS } from "./unwrap/steps.ts";

/** A message forwarded ten times as an attachment is about 25 deep. */
export const MAX_DEPTH = 50;

interface StructureOptions {
  /** The types of `-prefer` switches, the strongest last. */
  preferred?: readonly string[];
  /** With this, signatures are checked, and a passphrase may be asked for to decrypt. */
  gpg?: GpgContext;
}

function* splitMultipart(part: Part, budget: Budget): Coroutine<void> {
  const boundary = part.contentType.parameters.get("boundary");
  let regions = boundary ? yield* splitAtBoundary(part.body, boundary, budget.parts) : [];
  if (regions.length === 0) {
    const guess = guessBoundary(part.body);
    if (guess) regions = yield* splitAtBoundary(part.body, guess, budget.parts);
  }
  if (regions.length > budget.parts) {
    part.problem = `The message has more parts than the limit of ${MAX_PARTS}.`;
    return;
  }
  // With no boundary at all, show the body as text.
  if (regions.length === 0) part.type = "text/plain";
  budget.takeParts(regions.length);
  const defaultType = part.type === "multipart/digest" ? "message/rfc822" : "text/plain";
  for (const region of regions) {
    part.children.push(describePart(region, defaultType));
    yield;
  }
}

function* findEnclosed(part: Part, budget: Budget): Coroutine<void> {
  const { body } = part;
  const message = isEncoded(part) ? Region.holding(body.label, yield* budget.contentOf(part)) : body;
  part.children.push(describePart(message));
}

/** Finds a part's direct children. */
function* findChildren(part: Part, context: UnwrapContext): Coroutine<void> {
  const isTooDeep = context.depth >= MAX_DEPTH;
  const tooDeep = `The parts are nested deeper than the limit of ${MAX_DEPTH}.`;
  if (isTooDeep && (isMultipart(part) || enclosesMessage(part))) part.problem = tooDeep;
  else if (isMultipart(part)) yield* splitMultipart(part, context.budget);
  else if (enclosesMessage(part)) yield* findEnclosed(part, context.budget);
  for (const step of UNWRAPPING_STEPS) {
    if (part.problem || part.wrapping || !step.matches(part)) continue;
    if (step.marker && !(yield* contains(part, step.marker))) continue;
    if (isTooDeep) throw new CannotUnwrap(`it is nested deeper than the limit of ${MAX_DEPTH}`);
    yield* step.unwrap(part, context);
  }
}

/** Whether `child` is its parent's only part that is neither blank nor a copy of it. */
function isOnlyContent(child: Part, parent: Part): boolean {
  if (parent.type === "multipart/alternative") {
    return parent.children.length <= 2 && isArmourWithCopies(child, parent.children);
  }
  if (parent.type !== "multipart/mixed" && parent.wrapping !== "encryption") return false;
  return parent.children.length <= 2 && parent.children.every((other) => other === child || isBlank(other));
}

function* parseSubtree(part: Part, context: UnwrapContext): Coroutine<void> {
  try {
    if (!part.problem) yield* findChildren(part, context);
  } catch (error) {
    if (!(error instanceof CannotUnwrap)) throw error;
    part.notice = `This part was not opened, because ${error.message}.`;
  }
  for (const child of part.children) {
    if (part.isDecrypted) child.isDecrypted = true;
    yield* parseSubtree(child, {
      ...context,
      depth: context.depth + 1,
      message: enclosesMessage(part) ? child : context.message,
      isWhole: context.isWhole && isOnlyContent(child, part),
    });
    yield;
  }
}

/** Numbers the tree as nmh does: alternatives run from the last sent, or the most preferred, to the first. */
function assignNumbers(part: Part, number: string, preferred: readonly string[]): Part {
  part.number = number;
  if (part.type === "multipart/alternative") {
    const rank = (child: Part): number => preferred.findLastIndex((type) => hasType(child, type));
    part.children.reverse().sort((a, b) => rank(b) - rank(a));
  }
  // nmh does not look inside an enclosed message or a wrapping. We number their parts as IMAP does.
  const holdsOneEntity = enclosesMessage(part) || (part.wrapping !== undefined && part.children.length === 1);
  part.children.forEach((child, index) => {
    const sharesNumber = holdsOneEntity && isMultipart(child);
    assignNumbers(child, sharesNumber ? number : `${number}${number && "."}${index + 1}`, preferred);
  });
  return part;
}

function* parse(region: Region, { preferred = [], gpg }: StructureOptions): Coroutine<Part> {
  const root = describePart(region);
  yield* parseSubtree(root, { depth: 0, message: root, isWhole: true, budget: new Budget(), gpg });
  return assignNumbers(root, "", preferred);
}

/** Parses synchronously, without gpg. */
export function structureOf(region: Region): Part {
  return runSync(parse(region, {}));
}

export async function readStructure(
  message: StoredMessage,
  pacer: Pacer,
  options: StructureOptions = {},
): Promise<Part> {
  return runPaced(parse(Region.of(message), options), pacer);
}
