import { extname } from "node:path";
import { safeLine } from "../text/safe.ts";

/** File systems allow 255 bytes; the rest is room for a number that makes the name unique. */
const MAX_NAME_BYTES = 240;
const MAX_EXTENSION_CHARACTERS = 12;
/** Some programs send a file's whole path. Any other slash is part of the name, as in "Invoice 12/2026.pdf". */
const PATH = /^(?:[a-z]:|~[\w-]*|\.)?[/\\]|(?:^|[/\\])\.\.[/\\]/i;

/** Makes a sender's file name safe: no directory, not hidden, not too long. Undefined if nothing is left. */
export function safeFileName(name: string = ""): string | undefined {
  const line = safeLine(name).trim();
  const own = PATH.test(line) ? (line.split(/[/\\]/).at(-1) ?? "") : line.replace(/[/\\]/g, "_");
  const cleaned = own.replace(/^[\s.|!~+-]+/, "").trimEnd();
  const extension = extname(cleaned).length <= MAX_EXTENSION_CHARACTERS ? extname(cleaned) : "";
  const stem = Buffer.from(cleaned.slice(0, cleaned.length - extension.length));
  const kept = stem.toString("utf8", 0, MAX_NAME_BYTES - Buffer.byteLength(extension));
  return (kept.replace(/\ufffd$/, "") + extension).trimEnd() || undefined;
}
