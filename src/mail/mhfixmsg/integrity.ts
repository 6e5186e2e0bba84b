// Keeps mhfixmsg from changing what a message holds.
import { UserError } from "../../base/errors.ts";
import { contentOf, isEncoded } from "../../mime/content.ts";
import { enclosesMessage, isCalendar, isMultipart, isText, type Part } from "../../mime/part.ts";
import { Region } from "../../mime/region.ts";
import { structureOf } from "../../mime/structure.ts";
import { shortDigest } from "../../store/content-hash.ts";
import { decodeText } from "../../text/charset.ts";

/** The parts that hold content, without looking inside wrappings or encoded messages. */
function leavesOf(part: Part): Part[] {
  const isComposite = isMultipart(part) || (enclosesMessage(part) && !isEncoded(part));
  return isComposite && part.children.length > 0 ? part.children.flatMap(leavesOf) : [part];
}

function leavesIn(message: Buffer): Part[] {
  return leavesOf(structureOf(Region.holding("message", message)));
}

/** Whether its body is bytes and not lines, so that a CRLF in it is content. */
function isRawBinary(part: Part): boolean {
  if (isEncoded(part) || isMultipart(part) || enclosesMessage(part)) return false;
  return !isText(part) || part.body.readAll().includes(0);
}

/** A message as Latin-1. If its lines end in CRLF, they become LF everywhere but in binary parts. */
export function withUnixLines(message: Buffer): string {
  const text = message.toString("latin1");
  if (!/^[^\n]*\r\n/.test(text)) return text;
  const binaries = leavesIn(message)
    .filter(isRawBinary)
    .map(({ body }) => body);
  let converted = "";
  let position = 0;
  for (const { start, size } of binaries.sort((a, b) => a.start - b.start)) {
    const bytes = text.slice(start, start + size);
    // A last CR would otherwise be taken for part of the line break before the boundary.
    const padding = bytes.endsWith("\r") && start + size < text.length ? "\r" : "";
    converted += text.slice(position, start).replaceAll("\r\n", "\n") + bytes + padding;
    position = start + size;
  }
  return converted + text.slice(position).replaceAll("\r\n", "\n");
}

function exactDigest(part: Part): string {
  return shortDigest(contentOf(part).toString("latin1"));
}

/** The same for a text in any charset, and with any line ends. */
function textDigest(part: Part): string {
  const text = decodeText(contentOf(part), part.contentType.parameters.get("charset"));
  return shortDigest(text.replace(/\r/g, "").trimEnd());
}

/**
 * Throws unless each part of `before` has its content in a part of `after`. `isReplaced` names the parts that
 * are meant to change, and `isDecoded` those besides text whose line ends may.
 */
export function assertNothingLost(
  before: Buffer,
  after: Buffer,
  { isReplaced, isDecoded }: Record<"isReplaced" | "isDecoded", (part: Part) => boolean>,
): void {
  const result = leavesIn(after);
  const exact = new Set(result.map(exactDigest));
  const changed = leavesIn(before).filter((part) => !isReplaced(part) && !exact.has(exactDigest(part)));
  const texts = new Set(changed.length > 0 ? result.map(textDigest) : []);
  const hasLines = (part: Part): boolean =>
    isText(part) || isCalendar(part) || (isDecoded(part) && !contentOf(part).includes(0));
  const lost = changed.find((part) => !hasLines(part) || !texts.has(textDigest(part)));
  if (lost)
    throw new UserError(`it is left as it was, since fixing it would damage part ${lost.number || 1}`);
}
