// The types, limits and helpers that the unwrapping steps share.

import type { Coroutine } from "../../base/coroutine.ts";
import type { GpgContext } from "../../pgp/gpg.ts";
import { contentChunks, contentOf } from "../content.ts";
import { headerlessPart } from "../parse/describe.ts";
import { isInlineText, type Part, type Wrapping } from "../part.ts";
import { Region } from "../region.ts";

/** A large digest has some hundreds. */
export const MAX_PARTS = 5000;
/** Wrappings are opened in memory. The limit is per message, so that nesting cannot multiply it. */
export const MAX_UNWRAPPED_BYTES = 128 * 1024 * 1024;
/** Each takes some tens of milliseconds. A digest may have a few signed messages. */
const MAX_GPG_CALLS = 20;
const MAX_BLANK_BYTES = 256;

export const UNCHECKED_SIGNATURE = "Signed. The signature was not checked.";

/** The error's message completes "This part was not opened, because …". */
export class CannotUnwrap extends Error {}

export function damaged(what: string): CannotUnwrap {
  return new CannotUnwrap(`its ${what} data is damaged`);
}

/** What is left of the limits on one message. */
export class Budget {
  parts = MAX_PARTS;
  gpgCalls = MAX_GPG_CALLS;
  private bytes = MAX_UNWRAPPED_BYTES;

  takeParts(count: number): void {
    if (count > this.parts) throw new CannotUnwrap(`it has more parts than the limit of ${MAX_PARTS}`);
    this.parts -= count;
  }

  takeBytes(count: number): void {
    if (count > this.bytes)
      throw new CannotUnwrap(`it is larger than the limit of ${MAX_UNWRAPPED_BYTES >> 20} MB`);
    this.bytes -= count;
  }

  /** A part's content, in memory. */
  *contentOf(part: Part): Coroutine<Buffer> {
    this.takeBytes(part.body.size);
    const chunks: Buffer[] = [];
    for (const chunk of contentChunks(part)) {
      chunks.push(chunk);
      yield;
    }
    return Buffer.concat(chunks);
  }
}

/** The context in which a part is unwrapped. */
export interface UnwrapContext {
  depth: number;
  /** The innermost enclosing message, against whose From signatures are checked. */
  message: Part;
  /** Whether the part is the entire content of the top-level message. */
  isWhole: boolean;
  budget: Budget;
  gpg: GpgContext | undefined;
}

/** Opens one kind of wrapping. The parts that it extracts are unwrapped in turn. */
export interface UnwrapStep {
  /** Must look only at headers, because it runs on every part of every message that is listed or searched. */
  matches(part: Part): boolean;
  /** A string that the content must also contain, for a wrapping that is embedded in text. */
  marker?: string;
  /** Calls `setUnwrapped`, or throws CannotUnwrap, or leaves the part as it is. */
  unwrap(part: Part, context: UnwrapContext): Coroutine<void>;
}

export function setUnwrapped(
  part: Part,
  wrapping: Wrapping,
  children: Part[],
  { budget }: UnwrapContext,
): void {
  budget.takeParts(children.length);
  part.wrapping = wrapping;
  part.children = children;
}

export function regionOf({ body }: Part, bytes: Buffer): Region {
  return Region.holding(body.label, bytes);
}

export function isBlank(part: Part): boolean {
  return isInlineText(part) && part.body.size < MAX_BLANK_BYTES && contentOf(part).toString().trim() === "";
}

/** Inline text/plain with no file name. An attached text file is never split up. */
export function isProse(part: Part): boolean {
  return part.type === "text/plain" && isInlineText(part) && part.name === undefined;
}

export function* contains(part: Part, marker: string): Coroutine<boolean> {
  // Quoted-printable leaves the start of an ASCII line as it is.
  const chunks = part.encoding === "quoted-printable" ? part.body.chunks() : contentChunks(part);
  let previous: Buffer | undefined;
  for (const chunk of chunks) {
    if (chunk.includes(marker)) return true;
    const seam =
      previous && Buffer.concat([previous.subarray(-marker.length), chunk.subarray(0, marker.length)]);
    if (seam?.includes(marker)) return true;
    previous = chunk;
    yield;
  }
  return false;
}

/** A text part that holds `bytes`, with the charset and format of `part`. */
export function textPartOf(part: Part, bytes: Buffer): Part {
  return headerlessPart(regionOf(part, bytes), { ...part.contentType, value: "text/plain" });
}

/** A range of a text that holds an embedded part. */
export interface EmbeddedPart {
  start: number;
  end: number;
  part: Part;
}

/** The parts of `blocks`, with the text before, between and after them as parts too. */
export function splitAround(part: Part, content: Buffer, blocks: readonly EmbeddedPart[]): Part[] {
  const textBetween = (start: number, end?: number): Part[] =>
    [textPartOf(part, content.subarray(start, end))].filter((piece) => !isBlank(piece));
  return [
    ...blocks.flatMap((block, index) => [
      ...textBetween(blocks[index - 1]?.end ?? 0, block.start),
      block.part,
    ]),
    ...textBetween(blocks.at(-1)?.end ?? 0),
  ];
}
