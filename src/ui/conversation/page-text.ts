// The lines of a conversation's page. Headings, verdicts and folds start in the margin, so a message cannot forge them.
import type { Fold, Folding } from "../../mail/conversation/folding.ts";
import { foldLabel, newSubjects, shortName } from "../../mail/conversation/labels.ts";
import type { ConversationMessage } from "../../mail/conversation/read.ts";
import { mayHavePictures } from "../../mime/pictures.ts";
import type { BodyLine } from "../../mime/text/lines.ts";
import { bannerStyle, bannerText } from "../message/banner.ts";
import { messageText } from "../message/message-text.ts";
import type { MessagePictures } from "../picture/message-pictures.ts";
import type { Figure, PagerText } from "../state/pager.ts";
import { restyle, restyleRanges, type Span, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

/** A line of a message's body, or with -1 the start of the message. */
interface MessageLine {
  message: number;
  line: number;
}

type PageLine = MessageLine &
  (
    | { kind: "heading" | "gap" | "body" }
    | { kind: "verdict" | "subject"; text: string }
    | { kind: "fold"; fold: Fold }
    /** A blank line for the pictures that come before any text, or under folded lines. They may be new. */
    | { kind: "pictures"; figures: readonly Figure[] }
  );

const CHANGED = { ...theme.warning, underline: true };

function isEmpty(line: BodyLine | undefined): boolean {
  return line?.text === "" && !mayHavePictures(line);
}

export class PageText implements PagerText {
  private readonly lines: PageLine[] = [];
  /** For each message, the first line under its heading. */
  private readonly starts: number[] = [];
  private readonly bodies: PagerText[];

  /** The first message has no heading among the lines, since the pane pins a heading above them. */
  constructor(
    private readonly messages: readonly ConversationMessage[],
    private readonly foldings: readonly Folding[],
    isUnfolded: (message: number) => boolean,
    private readonly pictures: readonly (MessagePictures | undefined)[],
  ) {
    this.bodies = messages.map(({ lines, links }) => messageText([], lines, links));
    const subjects = newSubjects(messages);
    for (const [message, { security, lines }] of messages.entries()) {
      const start = { message, line: -1 };
      if (message > 0) this.lines.push({ ...start, kind: "heading" });
      this.starts.push(this.lines.length);
      const [verdict, subject] = [bannerText(security), subjects[message]];
      if (verdict) this.lines.push({ ...start, kind: "verdict", text: verdict });
      if (subject) this.lines.push({ ...start, kind: "subject", text: subject });
      this.addBody(message, lines, isUnfolded(message) ? [] : (foldings[message]?.folds ?? []));
      this.lines.push({ message, line: lines.length, kind: "gap" });
    }
  }

  get length(): number {
    return this.lines.length;
  }

  line(index: number): StyledLine {
    const line = this.lines[index];
    const message = line && this.messages[line.message];
    if (!line || !message) return [];
    switch (line.kind) {
      case "heading":
        // The pane draws the whole heading. This much of it can be searched for.
        return [span(shortName(message))];
      case "verdict":
        return [span(`${line.text} `, bannerStyle(message.security))];
      case "subject":
        return [span("Subject: ", theme.header), span(line.text, theme.strong)];
      case "fold":
        return [span(` ${foldLabel(line.fold, this.messages)}`, theme.faint)];
      case "body":
        return this.bodyLine(line);
      case "pictures":
      case "gap":
        return [];
    }
  }

  isProse(index: number): boolean {
    const line = this.lines[index];
    return line?.kind === "body" && this.bodies[line.message]?.isProse?.(line.line) === true;
  }

  margin(index: number): Span | undefined {
    const line = this.lines[index];
    const message = line && this.messages[line.message];
    if (!line || !message) return undefined;
    if (line.kind === "verdict") return span(" ", bannerStyle(message.security));
    if (line.kind === "fold") return span("▸", theme.faint);
    return line.kind === "body" ? this.bodies[line.message]?.margin?.(line.line) : undefined;
  }

  figures(index: number): readonly Figure[] {
    const line = this.lines[index];
    if (line?.kind === "pictures") return line.figures;
    const body = line?.kind === "body" && this.messages[line.message]?.lines;
    return body ? (this.pictures[line.message]?.between(body[line.line], body[line.line + 1]) ?? []) : [];
  }

  kindAt(index: number): PageLine["kind"] | undefined {
    return this.lines[index]?.kind;
  }

  messageAt(index: number): number {
    return this.placeOf(index).message;
  }

  /** The first message that has something to read from this line on. */
  leadingMessageAt(index: number): number {
    return this.messageAt(this.kindAt(index) === "gap" && index + 1 < this.length ? index + 1 : index);
  }

  startOf(message: number): number {
    return this.starts[message] ?? 0;
  }

  /** The last line that is worth reading: a fold at the end is not. */
  endOf(message: number): number {
    let end = (this.starts[message + 1] ?? this.length + 1) - 2;
    const isFiller = (index: number): boolean =>
      this.kindAt(index) === "fold" || this.line(index).every(({ text }) => text.trim() === "");
    while (end > this.startOf(message) && isFiller(end)) end--;
    return end;
  }

  placeOf(index: number): MessageLine {
    return this.lines[index] ?? { message: 0, line: -1 };
  }

  /** The line that shows a place, or the fold that hides it. */
  lineAt({ message, line }: MessageLine): number {
    let index = this.startOf(message);
    if (line < 0) return index;
    while (this.lines[index + 1]?.message === message && this.placeOf(index + 1).line <= line) index++;
    return index;
  }

  private addBody(message: number, body: readonly BodyLine[], folds: readonly Fold[]): void {
    let line = 0;
    const pictures = this.pictures[message];
    const addPictures = (figures: readonly Figure[] = []): void => {
      if (figures.length > 0) this.lines.push({ message, line: line - 1, kind: "pictures", figures });
    };
    addPictures(pictures?.between(undefined, body[0]));
    const addUpTo = (end: number): void => {
      for (; line < end; line++) {
        // Several empty lines show as one, which leaves more room for text.
        if (!(isEmpty(body[line]) && isEmpty(body[line + 1])))
          this.lines.push({ message, line, kind: "body" });
      }
    };
    for (const fold of folds) {
      addUpTo(fold.start);
      this.lines.push({ message, line, kind: "fold", fold });
      line = fold.end;
      const folded = pictures ? body.slice(fold.start, fold.end) : [];
      addPictures(folded.flatMap((upper, at) => pictures?.between(upper, body[fold.start + at + 1]) ?? []));
    }
    addUpTo(body.length);
  }

  private bodyLine({ message, line }: MessageLine): StyledLine {
    const styled = this.bodies[message]?.line(line) ?? [];
    const folding = this.foldings[message];
    if (folding?.context.has(line)) return restyle(styled, theme.faint);
    const changes = folding?.changes.get(line) ?? [];
    return restyleRanges(
      styled,
      changes.map(([start, end]) => ({ start, end, style: CHANGED })),
    );
  }
}
