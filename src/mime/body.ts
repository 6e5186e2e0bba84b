import type { Pacer } from "../base/pacer.ts";
import { decodeEncodedWords } from "../header/encoded-words.ts";
import type { Header } from "../header/fields.ts";
import { safeLine } from "../text/safe.ts";
import { renderHtml } from "./html/render.ts";
import { invitationsIn, MAX_CALENDAR_BYTES } from "./invitation.ts";
import { BLANK_LINE, type BodyLine, type LineRole, MAX_LINE_CHARACTERS } from "./lines.ts";
import type { LinkList } from "./links.ts";
import {
  allParts,
  enclosesMessage,
  isCalendar,
  isInlineText,
  isMultipart,
  isPatch,
  isSignature,
  isText,
  type Part,
  partLabel,
} from "./part.ts";
import { MAX_TEXT_BYTES, readText } from "./part-text.ts";
import { classifyLines, splitLines, unflow } from "./plain-text.ts";
import { isHtml, splitAtFooter, stripEnriched, stripHtml } from "./strip-markup.ts";

export interface BodyOptions {
  pacer: Pacer;
  /** Shows HTML where a plain text is offered too. */
  preferHtml?: boolean;
  /** Collects the links. Without it, they are not numbered in the text. */
  links?: LinkList;
  /** Shows text parts in place even if they were sent as attachments. */
  showsAttachedText?: boolean;
  /** Text to put in place of a part, as from a program that the user set for its type. */
  substitute?: (part: Part) => Promise<string | undefined>;
  /** The line for a part, in place of the usual one. With it, every part gets a line. */
  marker?: (part: Part, isShown: boolean) => string;
}

const ENCLOSED_FIELDS = ["From", "To", "Cc", "Date", "Subject"];
const LABEL_COLUMNS = 9;
const SIGNED = "Signed. The signature was not checked.";
const ENCRYPTED = "Encrypted. tmh does not decrypt: pipe or save the message to read it.";
const NO_TEXT_IN_HTML = "This HTML has no text.";
const ARMOUR_NOTICES = new Map([
  ["-----BEGIN PGP SIGNED MESSAGE-----", SIGNED],
  ["-----BEGIN PGP MESSAGE-----", ENCRYPTED],
]);

function holds(part: Part, type: string): boolean {
  return allParts(part).some((inner) => inner.type === type && isInlineText(inner));
}

/** Turns a tree of parts into lines to read. */
export class BodyWriter {
  readonly lines: BodyLine[] = [];
  /** Whether some part was offered both as plain text and as HTML. */
  hasAlternative = false;
  showsHtml = false;
  /** Lines with something of the sender's on them, so far. */
  private linesOfText = 0;
  private readonly calendarsShown = new Set<string>();

  constructor(
    private readonly root: Part,
    private readonly options: BodyOptions,
  ) {}

  async write(part: Part): Promise<void> {
    if (part.problem) this.notice(`${part.problem} Its source can still be read.`);
    else if (isMultipart(part)) await this.writeMultipart(part);
    else if (enclosesMessage(part)) await this.writeEnclosed(part);
    else await this.writeLeaf(part);
  }

  private async writeLeaf(part: Part): Promise<void> {
    const { substitute, showsAttachedText, pacer } = this.options;
    if (pacer.due) await pacer.pause({ label: "Reading", done: this.lines.length });
    const substituted = await substitute?.(part);
    const isReadable =
      isInlineText(part) || isPatch(part) || (isText(part) && (showsAttachedText || part.number === ""));
    if (substituted !== undefined) {
      this.beginText(part);
      await this.addLines(classifyLines(splitLines(substituted)));
    } else if (isCalendar(part)) await this.writeCalendar(part);
    else if (isReadable) await this.writeText(part);
    else this.writeOpaque(part);
  }

  finish(): BodyLine[] {
    while (this.lines.at(-1)?.text.trim() === "") this.lines.pop();
    if (this.lines.length === 0 && this.showsHtml) this.notice(NO_TEXT_IN_HTML);
    return this.lines;
  }

  private async writeMultipart(part: Part): Promise<void> {
    if (part.type === "multipart/alternative") return this.writeAlternative(part.children);
    if (part.type === "multipart/encrypted") {
      this.notice(ENCRYPTED);
      for (const child of part.children.slice(1)) this.mark(child, false);
      return;
    }
    const isSigned = part.type === "multipart/signed";
    if (isSigned) this.notice(SIGNED);
    for (const child of part.children) if (!(isSigned && isSignature(child))) await this.write(child);
  }

  private async writeAlternative(offered: Part[]): Promise<void> {
    const html = offered.filter((part) => holds(part, "text/html"));
    const plain = offered.filter((part) => holds(part, "text/plain") && !html.includes(part));
    const ranked = new Set([...(this.options.preferHtml ? html : []), ...plain, ...html, ...offered]);
    const before = this.linesOfText;
    const written = new Set<Part>();
    for (const part of ranked) {
      if (this.linesOfText > before) break;
      await this.write(part);
      written.add(part);
    }
    this.hasAlternative ||= html.length > 0 && plain.length > 0 && written.size === 1;
    // Invitations, and some programs' attachments, come only inside an alternative.
    for (const part of offered.filter((other) => !written.has(other)).flatMap(filesIn))
      await this.write(part);
  }

  private async writeEnclosed(part: Part): Promise<void> {
    const [message] = part.children;
    this.mark(part, message !== undefined);
    if (!message) return;
    this.writeHeader(message.header);
    this.gap();
    await this.write(message);
  }

  private writeHeader(header: Header): void {
    for (const name of ENCLOSED_FIELDS) {
      const value = header.get(name.toLowerCase());
      if (value?.trim()) this.addField(name, decodeEncodedWords(value.slice(0, MAX_LINE_CHARACTERS)));
    }
  }

  private writeOpaque(part: Part): void {
    if (/^application\/(x-)?pkcs7-mime$/.test(part.type)) {
      const isSigned = part.contentType.parameters.get("smime-type")?.toLowerCase() === "signed-data";
      this.notice(
        isSigned ? `${SIGNED} The text is inside the signature: save the part to read it.` : ENCRYPTED,
      );
    }
    if (part.type === "message/external-body")
      this.notice("This part is kept elsewhere, and is not fetched.");
    this.mark(part, false);
  }

  private async writeCalendar(part: Part): Promise<void> {
    const fits = part.body.size <= MAX_CALENDAR_BYTES;
    const invitations = fits ? invitationsIn((await readText(part, this.root, this.options.pacer)).text) : [];
    const hasCoveringText = this.linesOfText > 0;
    this.mark(part, invitations.length > 0);
    for (const { kind, facts, description } of invitations) {
      // Google sends each invitation twice: as an alternative, and as a file.
      const key = facts.join();
      if (this.calendarsShown.has(key)) continue;
      this.calendarsShown.add(key);
      this.add(kind, "heading");
      for (const [label, value] of facts) this.addField(label, value);
      this.gap();
      if (!hasCoveringText) await this.addLines(classifyLines(splitLines(description)));
    }
  }

  private async writeText(part: Part): Promise<void> {
    if (part.body.size > MAX_TEXT_BYTES) {
      this.notice(
        `This text is larger than the limit of ${MAX_TEXT_BYTES >> 20} MB. It can be saved or piped.`,
      );
      this.mark(part, false);
      return;
    }
    const { text, damage } = await readText(part, this.root, this.options.pacer);
    this.beginText(part);
    if (damage) this.notice(damage);
    if (isHtml(part.type, text)) return this.writeHtml(text);
    const { parameters } = part.contentType;
    const isFlowed = parameters.get("format")?.toLowerCase() === "flowed";
    const lines = splitLines(part.type === "text/enriched" ? stripEnriched(text) : text);
    const deletesSpace = parameters.get("delsp")?.toLowerCase() === "yes";
    await this.addLines(classifyLines(isFlowed ? unflow(lines, deletesSpace) : lines));
  }

  private async writeHtml(text: string): Promise<void> {
    const [html, footer] = splitAtFooter(text);
    const { lines, hasText, pictures } = await renderHtml(html, this.options.pacer, this.options.links);
    this.showsHtml = true;
    if (hasText) await this.addLines(lines);
    else if (pictures > 0) this.notice("This part has only pictures, which are not fetched.");
    // A tag left open can swallow a whole page.
    else await this.addLines(classifyLines(splitLines(stripHtml(html))));
    // A list's footer would pass for the whole message.
    if (this.lines.length === 0 && footer.trim()) this.notice(NO_TEXT_IN_HTML);
    this.gap();
    await this.addLines(classifyLines(splitLines(footer)));
  }

  private async addLines(lines: Iterable<BodyLine>): Promise<void> {
    const { pacer, links } = this.options;
    let hasBegun = false;
    for (const line of lines) {
      if (pacer.due) await pacer.pause({ label: "Reading", done: this.lines.length });
      const isBlank = line.text.trim() === "";
      hasBegun ||= !isBlank;
      if (!hasBegun) continue;
      if (!isBlank) this.linesOfText++;
      const armour = line.text.startsWith("-----") && ARMOUR_NOTICES.get(line.text.trimEnd());
      if (armour) this.notice(armour);
      links?.addWrittenIn(line.text);
      this.lines.push(line);
    }
  }

  private beginText(part: Part): void {
    if (part.name || this.options.marker) this.mark(part, true);
    else this.gap();
  }

  private mark(part: Part, isShown: boolean): void {
    const text = this.options.marker?.(part, isShown) ?? partLabel(part);
    if (isShown || this.lines.at(-1)?.role !== "attachment") this.gap();
    if (text !== "") this.add(text, "attachment");
  }

  private notice(sentence: string): void {
    this.gap();
    this.add(`[${sentence}]`, "notice");
  }

  private addField(name: string, value: string): void {
    this.options.links?.addWrittenIn(value);
    this.add(`${name}:`.padEnd(LABEL_COLUMNS) + value.replace(/\s+/g, " ").trim(), "header");
  }

  private add(text: string, role: LineRole): void {
    this.lines.push({ text: safeLine(text), role, depth: 0 });
  }

  private gap(): void {
    if (this.lines.at(-1)?.text.trim()) this.lines.push(BLANK_LINE);
  }
}

/** What an alternative holds besides its text and the pictures set in that. */
function filesIn(part: Part): Part[] {
  if (!isMultipart(part)) return isCalendar(part) || (!isInlineText(part) && part.name) ? [part] : [];
  const isRelated = part.type === "multipart/related";
  return part.children.filter((child) => !isRelated || !child.type.startsWith("image/")).flatMap(filesIn);
}
