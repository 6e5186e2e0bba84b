// Draws a conversation's page: a pinned heading, the text, and a bar beside the current message.
import { basename } from "node:path";
import { dateLabel, shortName } from "../../mail/conversation/labels.ts";
import type { ConversationMessage } from "../../mail/conversation/read.ts";
import type { SecurityStatus } from "../../mime/text/security.ts";
import { NumberSet } from "../../store/number-set.ts";
import { FLAGGED } from "../../store/sequences.ts";
import { safeLine } from "../../text/safe.ts";
import { drawPager, layOutPager } from "../draw/pager.ts";
import { bannerStyle } from "../message/banner.ts";
import { fitLine, lineWidth, type Span, type StyledLine, span } from "../styled-line.ts";
import type { Drawing, Pane } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import type { ConversationPage } from "./page.ts";

/** In a wider window, a heading's date would be far from its text. */
const MAX_HEADING_COLUMNS = 100;
const MIN_RULE_COLUMNS = 2;
const BADGES = { good: "signed", doubtful: "signature in doubt", bad: "BAD signature" };

/** It is in reverse video, which a sender's name cannot be, and it is pinned with the heading. */
function securityBadge(security: SecurityStatus): Span[] {
  const { verdicts, isPartial, wasDecrypted } = security;
  const kind = verdicts[0]?.kind;
  const signed = kind === "good" && isPartial ? "partly signed" : kind && BADGES[kind];
  const text = [signed, wasDecrypted && "encrypted"].filter(Boolean).join(", ");
  return text ? [span(` ${text} `, bannerStyle(security)), span(" ")] : [];
}

function marksOf(page: ConversationPage, index: number): Span[] {
  const { source, list } = page.open;
  const entries = page.entriesAt(index);
  const isFlagged = entries.some((entry) => {
    const { folder, number } = source.locationOf(entry);
    return source.sequencesOf(folder).get(FLAGGED).has(number);
  });
  return [
    ...(page.isNewAt(index) ? [span("new ", theme.new)] : []),
    ...(isFlagged ? [span("flagged ", theme.flagged)] : []),
    ...(list.selection.intersect(NumberSet.of(entries)).size > 0 ? [span("selected ", theme.selected)] : []),
  ];
}

/** A narrow window drops the address, and a narrower one the folders too. */
function heading(
  page: ConversationPage,
  index: number,
  message: ConversationMessage,
  width: number,
): StyledLine {
  const { name, address, security } = message;
  const folders = new Set(page.entriesAt(index).map((entry) => page.open.source.locationOf(entry).folder));
  const names = [...folders].map((folder) => (folder.files ? `+${folder.name}` : basename(folder.name)));
  const author = [
    span("─ ", theme.border),
    span(`${shortName(message)} `, { ...theme.sender, ...theme.strong }),
  ];
  const mailbox = name.toLowerCase() === address || !address ? [] : [span(`${address} `, theme.faint)];
  const marks = [...securityBadge(security), ...marksOf(page, index)];
  const place = [span(` ${safeLine(names.join(" "))} `, theme.faint)];
  const date = [span(` ${dateLabel(message)}`, theme.date)];
  const choices: [StyledLine, StyledLine][] = [
    [
      [...author, ...mailbox, ...marks],
      [...place, ...date],
    ],
    [
      [...author, ...marks],
      [...place, ...date],
    ],
    [[...author, ...marks], date],
  ];
  for (const [left, right] of choices) {
    const rule = width - lineWidth(left) - lineWidth(right);
    if (rule >= MIN_RULE_COLUMNS) return [...left, span("─".repeat(rule), theme.border), ...right];
  }
  return [...fitLine(author, Math.min(lineWidth(author), width - lineWidth(marks))), ...marks];
}

/** The message whose heading is pinned: the one that the rows above the window belong to. */
function pinnedMessage({ text, pager }: ConversationPage): number {
  return text.messageAt(pager.topLine) - (text.kindAt(pager.topLine) === "heading" ? 1 : 0);
}

function drawPage(page: ConversationPage, columns: number): Drawing {
  const { text, pager } = page;
  if (page.length === 0 && !page.isComplete) return { lines: [] };
  if (page.length === 0)
    return { lines: [[span(" No message of this conversation is left here.", theme.faint)]] };
  const width = Math.min(columns - 2, MAX_HEADING_COLUMNS);
  const headingAt = (index: number): StyledLine => {
    const message = page.messageAt(index);
    return message ? heading(page, index, message, width) : [];
  };
  const bar = (index: number): Span => span(index === page.index ? "▌" : " ", theme.accent);
  const rows = drawPager(pager).lines;
  const lines = pager.visibleLines().map((line, row, visible): StyledLine => {
    const index = text.messageAt(line);
    if (text.kindAt(line) === "gap") return [];
    if (text.kindAt(line) !== "heading") return [bar(index), ...(rows[row] ?? [])];
    return [bar(index), ...(visible[row - 1] === line ? [] : headingAt(index))];
  });
  const pinned = pinnedMessage(page);
  const [lead, ...rest] = headingAt(pinned);
  const isCut = pager.topLine !== text.startOf(pinned);
  return { lines: [[bar(pinned), isCut || !lead ? span("… ", theme.faint) : lead, ...rest], ...lines] };
}

export function conversationPane(page: ConversationPage, bounds: Pane["bounds"]): Pane {
  const { pager } = page;
  return {
    bounds,
    layOut({ width, height }) {
      page.followList();
      layOutPager(pager, { width: width - 1, height: Math.max(1, height - 1) });
      page.noteVisible();
    },
    draw: ({ width }) => drawPage(page, width),
    onWheel: (rows) => page.scroll(rows),
    onClick(row) {
      const line = row === 0 ? undefined : pager.visibleLines()[row - 1];
      if (row === 0) page.choose(pinnedMessage(page));
      if (line === undefined) return;
      page.choose(page.text.messageAt(line));
      if (page.text.kindAt(line) === "fold") page.toggleFolds(false);
    },
  };
}
