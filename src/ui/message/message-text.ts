import type { BodyLine, LineRole } from "../../mime/lines.ts";
import { type Line, type Style, span } from "../line.ts";
import type { Text } from "../state/pager.ts";
import { quoteStyle, theme } from "../theme.ts";

/** A quote longer than this is folded, all but its last lines, which are what the answer is to. */
const LONG_QUOTE_LINES = 12;
const KEPT_QUOTE_LINES = 5;

const ROLE_STYLES: Readonly<Record<Exclude<LineRole, "quote">, Style>> = {
  text: theme.plain,
  heading: theme.strong,
  signature: theme.faint,
  "patch-file": theme.strong,
  "patch-hunk": theme.accent,
  "patch-added": theme.added,
  "patch-removed": theme.removed,
  header: theme.strong,
  attachment: { ...theme.accent, ...theme.strong },
  notice: theme.warning,
};

/** `hint` says how to unfold, such as "z shows them". */
export function foldLongQuotes(lines: readonly BodyLine[], hint: string): BodyLine[] {
  const folded: BodyLine[] = [];
  let quoted = 0;
  const endQuote = (): void => {
    if (quoted > LONG_QUOTE_LINES) {
      const hidden = quoted - KEPT_QUOTE_LINES;
      const marker: BodyLine = { text: `> [${hidden} quoted lines; ${hint}]`, role: "signature", depth: 0 };
      folded.splice(-quoted, hidden, marker);
    }
    quoted = 0;
  };
  for (const line of lines) {
    if (line.role === "quote") quoted++;
    else endQuote();
    folded.push(line);
  }
  endQuote();
  return folded;
}

export function styleBodyLine({ text, role, depth }: BodyLine): Line {
  return [span(text, role === "quote" ? quoteStyle(depth) : ROLE_STYLES[role])];
}

export function messageText(header: readonly Line[], body: readonly BodyLine[]): Text {
  return {
    length: header.length + body.length,
    line(index) {
      const bodyLine = body[index - header.length];
      return bodyLine ? styleBodyLine(bodyLine) : (header[index] ?? []);
    },
  };
}
