import type { Pacer } from "../../base/pacer.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { damageIn, MAX_TEXT_BYTES } from "../content.ts";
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
import { type Form, filesIn, rankAlternatives } from "./alternatives.ts";
import { type BodyLine, MAX_LINE_CHARACTERS } from "./lines.ts";
import type { LinkList } from "./links.ts";
import { readText, roughText } from "./part-text.ts";
import { classifyLines, splitLines, unflow } from "./plain-text.ts";
import { type Seals, sealsOf, worstFirst } from "./seals.ts";
import { MAX_COMPARED_CHARACTERS, Sheet } from "./sheet.ts";

export interface BodyOptions {
  pacer: Pacer;
  /** Which alternative to show. Without it, the more useful one. */
  form?: Form;
  /** Collects the links. Without it, they are not numbered in the text. */
  links?: LinkList;
  /** Shows text parts in place even if they were sent as attachments. */
  showsAttachedText?: boolean;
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
  readonly seals: Seals;
  /** Whether some part was offered both as plain text and as HTML. */
  hasAlternative = false;
  showsHtml = false;
  private readonly sheet: Sheet;
  private readonly eventsShown = new Set<string>();

  constructor(
    private readonly root: Part,
    private readonly options: BodyOptions,
  ) {
    this.sheet = new Sheet(options.pacer, options.links);
    this.seals = sealsOf(root);
  }

  /** Writes one selected part, with the verdicts of any signed part that encloses it. */
  async writeChosen(part: Part): Promise<void> {
    if (!this.seals.isPartial) return this.write(part);
    const signed = allParts(this.root).findLast((outer) => outer.verdicts && allParts(outer).includes(part));
    await this.write(signed && signed !== part ? { ...part, verdicts: signed.verdicts } : part);
  }

  async write(part: Part): Promise<void> {
    const { sheet } = this;
    const verdicts = worstFirst(part.verdicts ?? []);
    if (verdicts.length === 0 || !this.seals.isPartial) return this.writeContent(part);
    const outerSeal = sheet.seal;
    sheet.gap();
    sheet.seal = verdicts[0]?.kind;
    for (const { text } of verdicts) sheet.add(`[${text}]`, "notice");
    await this.writeContent(part);
    sheet.dropLastBlanks();
    sheet.add("[End of the signed part.]", "notice");
    sheet.seal = outerSeal;
  }

  finish(): BodyLine[] {
    const { sheet } = this;
    sheet.dropLastBlanks();
    if (sheet.lines.length === 0 && this.showsHtml) sheet.notice(NO_TEXT_IN_HTML);
    return sheet.lines;
  }

  private async writeContent(part: Part): Promise<void> {
    const { pacer, isForQuoting } = this.options;
    if (pacer.due) await pacer.pause({ label: "Reading", done: this.sheet.lines.length });
    if (isCiphertext(part) && isForQuoting) return;
    if (part.notice) this.sheet.notice(part.notice);
    if (part.problem) this.sheet.notice(`${part.problem} Its source can still be read.`);
    else if (isCiphertext(part) && isContainer(part)) this.mark(part.children.at(-1) ?? part, false);
    else if (part.type === "multipart/alternative") await this.writeAlternative(part);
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
      if (mayRepeat && this.sheet.alreadySays(roughText(child, this.root, child.body.size)))
        this.mark(child, false);
      else await this.write(child);
    }
  }

  private async writeAlternative(part: Part): Promise<void> {
    const { ranked, hasBothForms } = rankAlternatives(part, this.root, this.options.form);
    const before = this.sheet.linesOfText;
    let written = 0;
    for (const offered of ranked) {
      if (this.sheet.linesOfText > before) break;
      await this.write(offered);
      written++;
    }
    this.hasAlternative ||= hasBothForms && written === 1;
    for (const file of ranked.slice(written).flatMap(filesIn)) await this.write(file);
  }

  private async writeEnclosed(part: Part): Promise<void> {
    const [message] = part.children;
    this.mark(part, message !== undefined);
    if (!message) return;
    for (const name of ENCLOSED_FIELDS) {
      const value = message.header.get(name.toLowerCase());
      if (value?.trim()) this.sheet.addField(name, decodeEncodedWords(value.slice(0, MAX_LINE_CHARACTERS)));
    }
    this.sheet.gap();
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
    const damage = part.notice ? undefined : damageIn(part);
    if (damage) this.sheet.notice(damage);
    if (part.type === "message/external-body")
      this.sheet.notice("This part is kept elsewhere, and is not fetched.");
    this.mark(part, false);
  }

  private async writeCalendar(part: Part): Promise<void> {
    const { sheet } = this;
    const { invitationsIn } = await import("../calendar/invitation.ts");
    const invitations = await invitationsIn(part, this.root, this.options.pacer);
    this.mark(part, invitations.length > 0);
    for (const { kind, facts, description } of invitations) {
      // Google sends each invitation twice: as an alternative, and as a file.
      const key = [kind, ...facts].join();
      if (this.eventsShown.has(key)) continue;
      this.eventsShown.add(key);
      const isNews = !sheet.alreadySays(description);
      sheet.add(kind, "heading");
      for (const [label, value] of facts) sheet.addField(label, value);
      sheet.gap();
      if (isNews) await this.addPlainText(description);
      sheet.gap();
    }
  }

  private async writeText(part: Part): Promise<void> {
    const { sheet } = this;
    if (part.body.size > MAX_TEXT_BYTES) {
      sheet.notice(
        `This text is larger than the limit of ${MAX_TEXT_BYTES >> 20} MB. It can be saved or piped.`,
      );
      this.mark(part, false);
      return;
    }
    const text = await readText(part, this.root, this.options.pacer);
    const damage = damageIn(part);
    this.beginText(part);
    if (damage) sheet.notice(damage);
    if (isHtml(part.type, text)) return this.writeHtml(text);
    const { parameters } = part.contentType;
    const isFlowed = parameters.get("format")?.toLowerCase() === "flowed";
    const lines = splitLines(part.type === "text/enriched" ? stripEnriched(text) : text);
    const deletesSpace = parameters.get("delsp")?.toLowerCase() === "yes";
    await sheet.addText(classifyLines(isFlowed ? unflow(lines, deletesSpace) : lines));
  }

  private async writeHtml(text: string): Promise<void> {
    const { sheet } = this;
    const [html, footer] = splitAtFooter(text);
    const { lines, hasText, pictures } = await renderHtml(html, this.options.pacer, this.options.links);
    this.showsHtml = true;
    if (hasText) await sheet.addText(lines);
    else if (pictures > 0) sheet.notice("This part has only pictures, which are not fetched.");
    // An unclosed tag can hide all the text, so fall back on stripping the tags.
    else await this.addPlainText(stripHtml(html));
    // Without the notice, a mailing list's footer would look like the whole message.
    if (sheet.lines.length === 0 && footer.trim()) sheet.notice(NO_TEXT_IN_HTML);
    sheet.gap();
    await this.addPlainText(footer);
  }

  private addPlainText(text: string): Promise<void> {
    return this.sheet.addText(classifyLines(splitLines(text)));
  }

  private beginText(part: Part): void {
    if (part.name || this.options.marker || this.options.isNamed?.(part)) this.mark(part, true);
    else this.sheet.gap();
  }

  private mark(part: Part, isShown: boolean): void {
    const text = this.options.marker?.(part, isShown) ?? partLabel(part);
    if (isShown || this.sheet.lines.at(-1)?.role !== "attachment") this.sheet.gap();
    if (text !== "") this.sheet.add(text, "attachment");
  }
}
