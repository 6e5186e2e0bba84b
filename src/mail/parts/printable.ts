// A readable message as plain text, for a pipe, a terminal or a printer.
import type { BodyLine } from "../../mime/text/lines.ts";
import type { Link } from "../../mime/text/links.ts";
import { footnotesOf } from "../../mime/text/links.ts";
import type { SecurityStatus } from "../../mime/text/security.ts";
import { wrapLine } from "../../text/wrap.ts";

const SIGNED_MARGIN = "| ";
const UNSIGNED_MARGIN = "  ";

/** What goes above the header, where no text of the message can come. */
export function securityText({ verdicts, isPartial, wasDecrypted }: SecurityStatus): string {
  const lines = [
    ...verdicts.map(({ text }) => text),
    ...(isPartial ? [`Only the lines that start with "${SIGNED_MARGIN.trim()}" are signed.`] : []),
    ...(wasDecrypted ? ["Encrypted with OpenPGP."] : []),
  ];
  return lines.map((line) => `[${line}]\n`).join("");
}

export interface Body {
  lines: readonly BodyLine[];
  links: readonly Link[];
  security: SecurityStatus;
}

/** With `hasMargin`, every row starts with a margin that marks signed lines. Without `columns` it is not wrapped. */
export function bodyRows(lines: readonly BodyLine[], hasMargin: boolean, columns?: number): string[] {
  return lines.flatMap(({ text, role, verdictKind }) => {
    const margin = hasMargin ? (verdictKind ? SIGNED_MARGIN : UNSIGNED_MARGIN) : "";
    // A patch or a long address is of no use once broken; the terminal folds it instead.
    const staysWhole = role.startsWith("patch") || (!text.trim().includes(" ") && text.includes("://"));
    if (columns === undefined || (staysWhole && !hasMargin)) return margin + text;
    return wrapLine(text, Math.max(1, columns - margin.length)).map((row) => margin + row);
  });
}

/** The addresses of the links that a body only numbers, under a title. */
export function linkNotes(links: readonly Link[]): string[] {
  const notes = footnotesOf(links);
  return notes.length > 0 ? ["", "Links:", ...notes] : [];
}

/** The body, and after it the addresses of its links. */
export function bodyText({ lines, links, security }: Body, columns?: number): string {
  // Every line gets a margin, or an unsigned one could begin with the mark.
  return [...bodyRows(lines, security.isPartial, columns), ...linkNotes(links), ""].join("\n");
}
