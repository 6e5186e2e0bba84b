import type { Pacer } from "../base/pacer.ts";
import { MAX_HEADER_BYTES } from "../header/fields.ts";
import { readHead, type StoredMessage } from "../store/message.ts";
import { splitAtBoundary } from "./boundaries.ts";
import { fileNameOf, parseParameterized } from "./parameters.ts";
import { enclosesMessage, hasType, isMultipart, type Part } from "./part.ts";
import { decodeAtOnce, isEncoded } from "./quick-decode.ts";
import { Region } from "./region.ts";

/** A message forwarded ten times as an attachment is about 25 deep. */
export const MAX_DEPTH = 50;
/** A large digest has some hundreds. */
export const MAX_PARTS = 5000;
/** An enclosed message that has a transfer encoding must be decoded in memory to be looked into. */
const MAX_ENCODED_MESSAGE_BYTES = 32 * 1024 * 1024;

/** What a header says of its part, without a look inside. */
export function describePart(region: Region, defaultType: string = "text/plain"): Part {
  const { header } = readHead(region);
  const contentType = parseParameterized(header.get("content-type"));
  const disposition = parseParameterized(header.get("content-disposition"));
  const part: Part = {
    number: "",
    type: /^[^/]+\/[^/]/.test(contentType.value) ? contentType.value : defaultType,
    name: fileNameOf(contentType, disposition),
    header,
    contentType,
    disposition,
    encoding: parseParameterized(header.get("content-transfer-encoding")).value,
    body: region.slice(header.bodyOffset),
    children: [],
  };
  // The limit may cut the last field short, which then counts as body.
  if (!header.complete && region.size > MAX_HEADER_BYTES && header.bodyOffset > MAX_HEADER_BYTES / 2)
    part.problem = `The header is larger than the limit of ${MAX_HEADER_BYTES >> 20} MB.`;
  return part;
}

/** Finds the tree of parts. Its methods yield now and then, so that a caller may pause. */
class StructureParser {
  private partsLeft = MAX_PARTS;

  *parse(region: Region, depth: number = 0, defaultType?: string): Generator<void, Part> {
    const part = describePart(region, defaultType);
    if (part.problem || !(isMultipart(part) || enclosesMessage(part))) return part;
    if (depth >= MAX_DEPTH) part.problem = `The parts are nested deeper than the limit of ${MAX_DEPTH}.`;
    else if (isMultipart(part)) yield* this.parseMultipart(part, depth);
    else yield* this.parseEnclosed(part, depth);
    return part;
  }

  private *parseMultipart(part: Part, depth: number): Generator<void> {
    const boundary = part.contentType.parameters.get("boundary");
    let regions = boundary ? yield* splitAtBoundary(part.body, boundary, this.partsLeft) : [];
    if (regions.length === 0) {
      const guess = firstBoundaryIn(part.body);
      if (guess) regions = yield* splitAtBoundary(part.body, guess, this.partsLeft);
    }
    if (regions.length > this.partsLeft) {
      part.problem = `The message has more parts than the limit of ${MAX_PARTS}.`;
      return;
    }
    // With no boundary to be found, what there is can still be read.
    if (regions.length === 0) part.type = "text/plain";
    this.partsLeft -= regions.length;
    const defaultType = part.type === "multipart/digest" ? "message/rfc822" : "text/plain";
    for (const region of regions) {
      part.children.push(yield* this.parse(region, depth + 1, defaultType));
      yield;
    }
  }

  private *parseEnclosed(part: Part, depth: number): Generator<void> {
    const { body } = part;
    if (isEncoded(part) && body.size > MAX_ENCODED_MESSAGE_BYTES) return;
    const message = isEncoded(part) ? Region.holding(body.label, decodeAtOnce(part)) : body;
    part.children.push(yield* this.parse(message, depth + 1));
  }
}

/** For a multipart that names no boundary or the wrong one: a line of dashes with a part's header after it. */
function firstBoundaryIn(body: Region): string | undefined {
  return /^--(\S.{0,200})\r?\ncontent-/im.exec(body.read(0, 4096).toString("latin1"))?.[1];
}

/** Numbers the tree as nmh does: alternatives run from the last sent, or the most preferred, to the first. */
function assignNumbers(part: Part, number: string, preferred: readonly string[]): Part {
  part.number = number;
  if (part.type === "multipart/alternative") {
    const rank = (child: Part): number => preferred.findLastIndex((type) => hasType(child, type));
    part.children.reverse().sort((a, b) => rank(b) - rank(a));
  }
  part.children.forEach((child, index) => {
    // nmh does not look inside an enclosed message. We number its parts as IMAP does.
    const sharesNumber = enclosesMessage(part) && isMultipart(child);
    assignNumbers(child, sharesNumber ? number : `${number}${number && "."}${index + 1}`, preferred);
  });
  return part;
}

/** The tree of parts, found without a pause. */
export function structureOf(region: Region): Part {
  const steps = new StructureParser().parse(region);
  for (;;) {
    const step = steps.next();
    if (step.done) return assignNumbers(step.value, "", []);
  }
}

/** The tree of parts. `preferred` holds the types of `-prefer` switches, the strongest last. */
export async function readStructure(
  message: StoredMessage,
  pacer: Pacer,
  preferred: readonly string[] = [],
): Promise<Part> {
  const steps = new StructureParser().parse(Region.of(message));
  for (let done = 0; ; done++) {
    const step = steps.next();
    if (step.done) return assignNumbers(step.value, "", preferred);
    if (pacer.due) await pacer.pause({ label: "Reading", done });
  }
}
