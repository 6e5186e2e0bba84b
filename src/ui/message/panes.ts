// The pane of the open message: a signature and encryption banner, and the text.

import type { SecurityStatus } from "../../mime/text/security.ts";
import type { Verdict } from "../../pgp/signatures.ts";
import { fitToWidth } from "../../text/width.ts";
import { wrapLine } from "../../text/wrap.ts";
import { drawPager, drawRule, layOutPager } from "../draw/pager.ts";
import type { Area } from "../screens/screen.ts";
import { type Style, type StyledLine, span } from "../styled-line.ts";
import type { Pane, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { SIGNED_MARGIN, VERDICT_STYLES } from "./message-text.ts";
import type { OpenMessage } from "./open-message.ts";

/** The most of the pane's height that the banner may take. */
const MAX_BANNER_SHARE = 0.4;

/** The scope goes before the signer's name, so that a long name cannot push it off the screen. */
function withScope({ text, headline }: Verdict): string {
  if (headline === undefined) return text;
  const rest = text.slice(headline.length).replace(/^,/, "");
  return `${headline}, only for the lines marked ${SIGNED_MARGIN},${rest}`;
}

export function bannerText({ verdicts, isPartial, wasDecrypted }: SecurityStatus): string {
  const [worst, ...others] = verdicts;
  if (!worst) return wasDecrypted ? "Encrypted, but not signed." : "";
  const verdict = isPartial ? withScope(worst) : worst.text;
  const more =
    others.length > 0 && `${others.length} more ${others.length === 1 ? "signature" : "signatures"}.`;
  return [`${verdict.replace(/,:/, ":")}.`, more, wasDecrypted && "Encrypted."].filter(Boolean).join(" ");
}

export function bannerStyle({ verdicts: [worst], isPartial }: SecurityStatus): Style {
  if (!worst) return theme.accent;
  return VERDICT_STYLES[worst.kind === "good" && isPartial ? "doubtful" : worst.kind];
}

/** The banner is in reverse video, starts in the margin and does not scroll, so a message cannot forge it. */
function drawBanner({ readable: { security } }: OpenMessage, { width, height }: Size): StyledLine[] {
  const text = bannerText(security);
  if (text === "") return [];
  const style = { ...bannerStyle(security), inverse: true };
  return wrapLine(text, Math.max(1, width - 2))
    .slice(0, Math.max(1, Math.floor(height * MAX_BANNER_SHARE)))
    .map((row) => [span(fitToWidth(` ${row}`, width), style)]);
}

/** What is shown of the message, and how far down. */
export function messageLabels({ pager, mode, readable }: OpenMessage, ...others: string[]): string[] {
  const form = mode === "message" ? (readable.showsHtml ? ["HTML"] : []) : [mode];
  return [...form, ...others, `${pager.percent}%`];
}

export function messagePane(message: OpenMessage, bounds: Pane["bounds"]): Pane {
  const { pager } = message;
  return {
    bounds,
    layOut(size) {
      message.fitTo(size.width - 1);
      layOutPager(pager, { ...size, height: Math.max(1, size.height - drawBanner(message, size).length) });
    },
    draw: (size) => ({ lines: [...drawBanner(message, size), ...drawPager(pager).lines] }),
    onWheel: (rows) => pager.scroll(rows),
  };
}

/** The same, under a rule. `label` is shown in the rule; it is the message number. */
export function messagePanes(
  message: OpenMessage,
  { top, bottom }: Area,
  left: number,
  label: string,
): Pane[] {
  const rule: Pane = {
    bounds: { top, height: 1, left },
    draw: ({ width }) => drawRule(width, messageLabels(message, label)),
  };
  return [rule, messagePane(message, { top: top + 1, bottom, left })];
}
