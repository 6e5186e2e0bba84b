// Extracts the text of Outlook's RTF, or the HTML that it encapsulates (MS-OXRTFEX).

import type { Coroutine } from "../../../base/coroutine.ts";
import { charsetOfCodePage, decodeText } from "../../../text/charset.ts";

const TOKEN = /\\([a-z]{1,32})(-?\d{1,10})? ?|\\'([0-9a-f]{2})|\\(.)|([{}])|([^\\{}\r\n]{1,4096})/gis;
/** Groups that hold no text, though they are not marked with `\*`. */
const NO_TEXT = /^(fonttbl|colortbl|stylesheet|info|pict|objdata|fldinst|header.?|footer.?)$/;
const CHARACTERS = new Map(
  Object.entries({
    ...{ par: "\n", line: "\n", row: "\n", "\n": "\n", "\r": "\n", tab: "\t", cell: "\t" },
    ...{ "\\": "\\", "{": "{", "}": "}", "~": "\xa0", _: "-", bullet: "•", emdash: "—", endash: "–" },
    ...{ lquote: "‘", rquote: "’", ldblquote: "“", rdblquote: "”" },
  }),
);
/** The code page for each number that `\fcharset` may have. */
const FONT_CODE_PAGES = new Map([
  [128, 932],
  [129, 949],
  [134, 936],
  [136, 950],
  [161, 1253],
  [162, 1254],
  [163, 1258],
  [177, 1255],
  [178, 1256],
  [186, 1257],
  [204, 1251],
  [222, 874],
  [238, 1250],
]);
const MAX_NESTING = 1000;

interface Group {
  isSkipped: boolean;
  /** Inside `\htmlrtf`: text that was not in the original HTML. */
  isRtfOnly: boolean;
  font: number;
  /** The `\uc` count: how many fallback characters follow each `\u`. */
  fallbackLength: number;
}

class RtfReader {
  isHtml = false;
  private text = "";
  /** 8-bit text that is not decoded yet, since a character may take two escapes. */
  private bytes = "";
  private group: Group = { isSkipped: false, isRtfOnly: false, font: 0, fallbackLength: 1 };
  private readonly outerGroups: Group[] = [];
  private codePage = 1252;
  private readonly fontCodePages = new Map<number, number | undefined>();
  private fallbackLeft = 0;
  private followsStar = false;

  read([, word, number, hex, symbol, brace, plain]: RegExpExecArray): void {
    if (hex || plain) {
      const bytes = plain ?? String.fromCharCode(Number.parseInt(hex ?? "", 16));
      if (this.isShown) this.bytes += bytes.slice(this.fallbackLeft);
      this.fallbackLeft = Math.max(0, this.fallbackLeft - bytes.length);
      return;
    }
    this.decodeBytes();
    this.fallbackLeft = 0;
    if (brace === "{" && this.outerGroups.length < MAX_NESTING) this.outerGroups.push({ ...this.group });
    else if (brace === "}") this.group = this.outerGroups.pop() ?? this.group;
    else this.applyControl(word ?? symbol ?? "", Number(number ?? 1));
    this.followsStar = symbol === "*";
  }

  finish(): string {
    this.decodeBytes();
    return this.text;
  }

  private get isShown(): boolean {
    return !this.group.isSkipped && !this.group.isRtfOnly;
  }

  private applyControl(word: string, number: number): void {
    const { group } = this;
    if (word === "htmltag") group.isRtfOnly = false;
    else if (this.followsStar || NO_TEXT.test(word)) group.isSkipped = true;
    else if (word === "htmlrtf") group.isRtfOnly = number !== 0;
    else if (word === "fromhtml") this.isHtml = true;
    else if (word === "ansicpg") this.codePage = number;
    else if (word === "f") group.font = number;
    else if (word === "fcharset") this.fontCodePages.set(group.font, FONT_CODE_PAGES.get(number));
    else if (word === "uc") group.fallbackLength = Math.max(0, number);
    else if (word === "u") {
      if (this.isShown) this.text += String.fromCharCode(number);
      this.fallbackLeft = group.fallbackLength;
    } else if (this.isShown) this.text += CHARACTERS.get(word) ?? "";
  }

  private decodeBytes(): void {
    if (this.bytes === "") return;
    const charset = charsetOfCodePage(this.fontCodePages.get(this.group.font) ?? this.codePage);
    this.text += decodeText(Buffer.from(this.bytes.replaceAll("\0", ""), "latin1"), charset);
    this.bytes = "";
  }
}

export function* readRtf(rtf: Buffer): Coroutine<{ text: string; isHtml: boolean }> {
  const reader = new RtfReader();
  for (const token of rtf.toString("latin1").matchAll(TOKEN)) {
    reader.read(token);
    yield;
  }
  return { text: reader.finish(), isHtml: reader.isHtml };
}
