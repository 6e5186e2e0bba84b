// The pane of the open message: a signature and encryption banner, and the text.

import { fitToWidth } from "../../text/width.ts";
import { wrapLine } from "../../text/wrap.ts";
import { drawPager, drawRule, layOutPager } from "../draw/pager.ts";
import type { Area } from "../screens/screen.ts";
import { type StyledLine, span } from "../styled-line.ts";
import type { Pane, Size } from "../terminal/pane.ts";
import { bannerStyle, bannerText } from "./banner.ts";
import type { OpenMessage } from "./open-message.ts";

/** The most of the pane's height that the banner may take. */
const MAX_BANNER_SHARE = 0.4;

/** The banner is in reverse video, starts in the margin and does not scroll, so a message cannot forge it. */
function drawBanner({ readable: { security } }: OpenMessage, { width, height }: Size): StyledLine[] {
  const text = bannerText(security);
  if (text === "") return [];
  const style = bannerStyle(security);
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
