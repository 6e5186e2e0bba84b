import type { Pacer } from "../../base/pacer.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { encodingProblem, MAX_TEXT_BYTES } from "../content.ts";
import { renderHtml } from "../html/render.ts";
import { isHtml, splitAtFooter, stripEnriched, stripHtml } from "../html/strip.ts";
import {
  allParts,
  enclosesMessage,
  isCalendar,
  isCiphertext,
  isContainer,
  isInlineText,
  isPatch,
  isSignature,
  isText,
  type Part,
  partLabel,
} from "../part.ts";
import { filesIn, rankAlternatives, type TextForm } from "./alternatives.ts";
import { LineBuffer, MAX_COMPARED_CHARACTERS } from "./line-buffer.ts";
import { type BodyLine, MAX_LINE_CHARACTERS } from "./lines.ts";
import type { LinkList } from "./links.ts";
import { readText, strippedText } from "./part-text.ts";
import { classifyLines, splitLines, unflow } from "./plain-text.ts";
import { type SecurityStatus, securityStatusOf, worstFirst } from "./security.ts";

export interface BodyOptions {
  pacer: Pacer;
  /** Which alternative to show. Without it, the more useful one. */
  form?: TextForm;
  /** Collects the links. Without it, they are not numbered in the text. */
  links?: LinkList;
  /** Shows text parts in place even if they were sent as attachments. */
  showsAttachedText?: boolean;
  /** Leaves uuencoded files in their text, for a pipe to uudecode. */
  keepsUuencoded?: boolean;
  /** Leaves out what is still encrypted. */
  isForQuoting?: boolean;
  /** Text to put in place of a part, as from a program that the user set for its type. */
  substitute?: (part: Part) => Promise<string | undefined>;
  /** Whether to show a marker line for a text part that has no file name. */
  isNamed?: (part: Part) => boolean;
  /** Overrides a part's marker line. If set, every part gets one. */
  marker?: (part: Part, isShown: boolean) => string;
}

const ENCLOSED_FIELDS = ["From", "To", "Cc", "Date", "Subject"];
const NO_TEXT_IN_HTML = "This HTML has no text.";

/** Turns a tree of parts into lines to read. */
export class BodyWriter {
  readonly security: SecurityStatus;
  /** Whether some part was offered both as plain text and as HTML. */
  hasAlternative = false;
  showsHtml = false;
  private readonly buffer: LineBuffer;
  private readonly eventsShown = new Set<string>();

  constructor(
    private readonly root: Part,
    private readonly options: BodyOptions,
  ) {
    this.buffer = new LineBuffer(options.pacer, options.links);
    this.security = securityStatusOf(root);
  }

  /** Writes one selected part, with the verdicts of any signed part that encloses it. */
  async writeChosen(part: Part): Promise<void> {
    if (!this.security.isPartial) return this.write(part);
    const signed = allParts(this.root).findLast((outer) => outer.verdicts && allParts(outer).includes(part));
    await this.write(signed && signed !== part ? { ...part, verdicts: signed.verdicts } : part);
  }

  async write(part: Part): Promise<void> {
    const { buffer } = this;
    const verdicts = worstFirst(part.verdicts ?? []);
    if (verdicts.length === 0 || !this.security.isPartial) return this.writeContent(part);
    const outerVerdictKind = buffer.verdictKind;
    buffer.addBlankLine();
    buffer.verdictKind = verdicts[0]?.kind;
    for (const { text } of verdicts) buffer.add(`[${text}]`, "notice");
    await this.writeContent(part);
    buffer.trimTrailingBlanks();
    buffer.add("[End of the signed part.]", "notice");
    buffer.verdictKind = outerVerdictKind;
  }

  finish(): BodyLine[] {
    const { buffer } = this;
    buffer.trimTrailingBlanks();
    if (buffer.lines.length === 0 && this.showsHtml) buffer.addNotice(NO_TEXT_IN_HTML);
    return buffer.lines;
  }

  private async writeContent(part: Part): Promise<void> {
    const { pacer, isForQuoting } = this.options;
    if (pacer.due) await pacer.pause({ label: "Reading", done: this.buffer.lines.length });
    if (isCiphertext(part) && isForQuoting) return;
    if (part.notice) this.buffer.addNotice(part.notice);
    if (part.problem) this.buffer.addNotice(`${part.problem} Its source can still be read.`);
    else if (isCiphertext(part) && isContainer(part)) this.writeMarker(part.children.at(-1) ?? part, false);
    else if (part.type === "multipart/alternative") await this.writeAlternative(part);
    else if (part.wrapping === "uuencode" && this.options.keepsUuencoded) await this.writeLeaf(part);
    else if (isContainer(part)) await this.writeChildren(part);
    else if (enclosesMessage(part)) await this.writeEnclosed(part);
    else await this.writeLeaf(part);
  }

  private async writeChildren({ type, wrapping, children }: Part): Promise<void> {
    for (const child of children) {
      if (type === "multipart/signed" && child === children[1] && isSignature(child)) continue;
      // Outlook puts the text in winmail.dat a second time.
      const mayRepeat =
        wrapping === "tnef" && isInlineText(child) && child.body.size < MAX_COMPARED_CHARACTERS;
      if (mayRepeat && this.buffer.alreadyContains(strippedText(child, this.root, child.body.size)))
        this.writeMarker(child, false);
      else await this.write(child);
    }
  }

  private async writeAlternative(part: Part): Promise<void> {
    const { ranked, hasBothForms } = rankAlternatives(part, this.root, this.options.form);
    const before = this.buffer.linesOfText;
    let written = 0;
    for (const alternative of ranked) {
      if (this.buffer.linesOfText > before) break;
      await this.write(alternative);
      written++;
    }
    this.hasAlternative ||= hasBothForms && written === 1;
    for (const file of ranked.slice(written).flatMap(filesIn)) await this.write(file);
  }

  private async writeEnclosed(part: Part): Promise<void> {
    const [message] = part.children;
    this.writeMarker(part, message !== undefined);
    if (!message) return;
    for (const name of ENCLOSED_FIELDS) {
      const value = message.header.get(name.toLowerCase());
      if (value?.trim()) this.buffer.addField(name, decodeEncodedWords(value.slice(0, MAX_LINE_CHARACTERS)));
    }
    this.buffer.addBlankLine();
    await this.write(message);
  }

  private async writeLeaf(part: Part): Promise<void> {
    const { substitute, showsAttachedText } = this.options;
    const substituted = await substitute?.(part);
    const isReadable =
      isInlineText(part) || isPatch(part) || (isText(part) && (showsAttachedText || part.number === ""));
    if (substituted !== undefined) {
      this.beginText(part);
      await this.addPlainText(substituted);
    } else if (isCalendar(part)) await this.writeCalendar(part);
    else if (isReadable) await this.writeText(part);
    else this.writeOpaque(part);
  }

  private writeOpaque(part: Part): void {
    const damage = part.notice ? undefined : encodingProblem(part);
    if (damage) this.buffer.addNotice(damage);
    if (part.type === "message/external-body")
      this.buffer.addNotice("This part is kept elsewhere, and is not fetched.");
    this.writeMarker(part, false);
  }

  private async writeCalendar(part: Part): Promise<void> {
    const { buffer } = this;
    const { invitationsIn } = await import("../calendar/invitation.ts");
    const invitations = await invitationsIn(part, this.root, this.options.pacer);
    this.writeMarker(part, invitations.length > 0);
    for (const { kind, details, description } of invitations) {
      // Google sends each invitation twice: as an alternative, and as a file.
      const key = [kind, ...details].join();
      if (this.eventsShown.has(key)) continue;
      this.eventsShown.add(key);
      const isNew = !buffer.alreadyContains(description);
      buffer.add(kind, "heading");
      for (const [label, value] of details) buffer.addField(label, value);
      buffer.addBlankLine();
      if (isNew) await this.addPlainText(description);
      buffer.addBlankLine();
    }
  }

  private async writeText(part: Part): Promise<void> {
    const { buffer } = this;
    if (part.body.size > MAX_TEXT_BYTES) {
      buffer.addNotice(
        `This text is larger than the limit of ${MAX_TEXT_BYTES >> 20} MB. It can be saved or piped.`,
      );
      this.writeMarker(part, false);
      return;
    }
    const text = await readText(part, this.root, this.options.pacer);
    const damage = encodingProblem(part);
    this.beginText(part);
    if (damage) buffer.addNotice(damage);
    if (isHtml(part.type, text)) return this.writeHtml(text);
    const { parameters } = part.contentType;
    const isFlowed = parameters.get("format")?.toLowerCase() === "flowed";
    const lines = splitLines(part.type === "text/enriched" ? stripEnriched(text) : text);
    const deletesSpace = parameters.get("delsp")?.toLowerCase() === "yes";
    await buffer.addText(classifyLines(isFlowed ? unflow(lines, deletesSpace) : lines));
  }

  private async writeHtml(text: string): Promise<void> {
    const { buffer } = this;
    const [html, footer] = splitAtFooter(text);
    const { lines, hasText, images, leadingImages } = await renderHtml(
      html,
      this.options.pacer,
      this.options.links,
    );
    this.showsHtml = true;
    if (hasText) await buffer.addText(lines);
    else if (images > 0 && leadingImages.length > 0)
      buffer.addNotice("This part has only pictures.", leadingImages);
    else if (images > 0) buffer.addNotice("This part has only pictures, which are not fetched.");
    // An unclosed tag can hide all the text, so fall back on stripping the tags.
    else await this.addPlainText(stripHtml(html));
    // Without the notice, a mailing list's footer would look like the whole message.
    if (buffer.lines.length === 0 && footer.trim()) buffer.addNotice(NO_TEXT_IN_HTML);
    buffer.addBlankLine();
    await this.addPlainText(footer);
  }

  private addPlainText(text: string): Promise<void> {
    return this.buffer.addText(classifyLines(splitLines(text)));
  }

  private beginText(part: Part): void {
    if (part.name || this.options.marker || this.options.isNamed?.(part)) this.writeMarker(part, true);
    else this.buffer.addBlankLine();
  }

  private writeMarker(part: Part, isShown: boolean): void {
    const text = this.options.marker?.(part, isShown) ?? partLabel(part);
    if (isShown || this.buffer.lines.at(-1)?.role !== "attachment") this.buffer.addBlankLine();
    if (text !== "") this.buffer.add(text, "attachment", { part });
  }
}
