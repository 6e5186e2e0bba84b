import type { Field, Header } from "../../header/fields.ts";
import { safeLine, safeText } from "../../text/safe.ts";
import { textWidth } from "../../text/width.ts";
import { joinedComponent } from "../fields.ts";
import { withoutTrailingBlanks } from "../functions/strings.ts";
import type { FormatHost } from "../host.ts";
import { runFormat } from "../machine.ts";
import { fieldsOf, formatted, settingsOf } from "./fields.ts";
import type { ComponentRule, Filter, Settings } from "./filter.ts";
import { NO_WRAPPING, Page, type Wrapping } from "./page.ts";

/** A component gets at least this many columns beside its overflow text, however narrow the page. */
const LEAST_ROOM = 5;

export interface MhlMessage {
  header: Header;
  /** The text to show as the body, if any. It is made safe here. */
  body?: string;
  /** What the component MessageName shows, such as `inbox:12`. */
  name?: string;
}

function compressed(text: string): string {
  const words = text.replace(/\n$/, "").replace(/[ \t\n]+/g, " ");
  return words.replace(/^ /, "") + (text.endsWith("\n") ? "\n" : "");
}

/** The lines of a text. Each has its line break, but perhaps the last. */
function linesOf(text: string, { compress, leftadjust, addrfield, wordwrap }: Settings): string[] {
  const lines = text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  if (!compress) return leftadjust ? lines.map((line) => line.replace(/^[ \t]+/, "")) : lines;
  // nmh keeps the line breaks of an address list.
  return addrfield && !wordwrap ? lines.map(compressed) : [compressed(text)];
}

class Layout {
  private readonly page = new Page();
  private readonly fields: Field[];

  constructor(
    private readonly filter: Filter,
    private readonly host: FormatHost,
    private readonly message: MhlMessage,
    private readonly width: number,
  ) {
    this.fields = fieldsOf(message.header, filter);
  }

  text(): string {
    for (const item of this.filter.items) {
      if (typeof item === "string") this.clearText(item);
      else this.component(item);
    }
    return this.page.text;
  }

  private clearText(text: string): void {
    this.page.startComponent(NO_WRAPPING, 0);
    this.page.write(text);
    this.page.endLine();
  }

  private component(rule: ComponentRule): void {
    const settings = settingsOf(rule, this.filter);
    const label = settings.nocomponent ? undefined : (settings.component ?? rule.name);
    const key = rule.name.toLowerCase();
    const { body, name } = this.message;
    if (key === "body") {
      if (body) this.body(safeText(body), label, settings);
    } else if (key === "messagename") {
      if (name) this.field(`(Message ${safeLine(name)})\n`, settings, label);
    } else if (key === "extras") {
      this.extras(label, settings);
    } else {
      const fields = this.fields.filter((field) => field.name.toLowerCase() === key);
      for (const { value } of fields) this.field(value, settings, label);
    }
  }

  private extras(label: string | undefined, settings: Settings): void {
    const { items } = this.filter;
    const named = new Set(items.map((item) => (typeof item === "string" ? "" : item.name.toLowerCase())));
    const extras = this.fields.filter(({ name }) => !named.has(name.toLowerCase()));
    for (const [index, { name, value }] of extras.entries()) {
      this.field(value, settings, index === 0 || settings.split ? label : undefined, name);
    }
  }

  /** One of the extras shows its own name after the label. */
  private field(value: string, settings: Settings, label: string | undefined, ownName?: string): void {
    const { offset = 0, compwidth, uppercase } = settings;
    const text = formatted(value, settings, this.host);
    const heads = [label, ownName].flatMap((name) => (name === undefined ? [] : `${name}: `));
    const head = heads.map((written) => written.padEnd(compwidth ?? 0)).join("");
    const hanging = head ? (compwidth ?? textWidth(heads.at(-1) ?? "")) : 0;
    this.start(text, label, settings);
    if (head) this.page.write(uppercase ? head.toUpperCase() : head);
    this.lines(text, "", offset + hanging, settings);
  }

  /** The body's label is a prefix to each line. */
  private body(body: string, label: string | undefined, settings: Settings): void {
    const text = formatted(body, settings, this.host);
    this.start(text, label, settings);
    this.lines(text, label ?? "", settings.offset ?? 0, settings);
  }

  private start(text: string, label: string | undefined, settings: Settings): void {
    const { offset = 0, center } = settings;
    const spare = (): number =>
      this.widthOf(settings) - offset - textWidth(label === undefined ? text : `${label}: ${text}`);
    this.page.startComponent(this.wrapping(settings), center ? offset + Math.trunc(spare() / 2) : offset);
  }

  private lines(text: string, prefix: string, margin: number, settings: Settings): void {
    const { page } = this;
    const lines = linesOf(text, settings);
    for (const [index, line] of lines.entries()) {
      const content = line.replace(/\n$/, "");
      const whole = content === "" && index > 0 ? withoutTrailingBlanks(prefix) : prefix + content;
      const shown = settings.rtrim ? withoutTrailingBlanks(whole) : whole;
      if (index > 0) page.margin = margin;
      page.write(settings.uppercase ? shown.toUpperCase() : shown);
      const staysOpen = index === lines.length - 1 && settings.newline === false;
      if (line.endsWith("\n") && !staysOpen) page.endLine();
    }
  }

  private widthOf(settings: Settings): number {
    return settings.width || this.width;
  }

  private wrapping(settings: Settings): Wrapping {
    const { offset = 0, overflowoffset = -1, overflowtext = "", length, wrap, wordwrap } = settings;
    const overflowOffset = Math.max(0, overflowoffset + offset);
    const leastWidth = overflowOffset + textWidth(overflowtext) + LEAST_ROOM;
    return {
      width: wrap === false ? NO_WRAPPING.width : Math.max(this.widthOf(settings), leastWidth),
      overflowOffset,
      overflowText: overflowtext,
      length: length && length > 0 ? length : NO_WRAPPING.length,
      atWords: wordwrap === true,
    };
  }
}

/** A message as the filter lays it out. The filter's own `width`, if it has one, wins over `screenWidth`. */
export function layOut(filter: Filter, host: FormatHost, message: MhlMessage, screenWidth: number): string {
  return new Layout(filter, host, message, filter.global.width || screenWidth).text();
}

/** The arguments for the formatproc, or undefined if the filter does not send the body through it. */
export function formatprocArguments(filter: Filter, host: FormatHost, header: Header): string[] | undefined {
  const isFormattedBody = (item: string | ComponentRule): boolean =>
    typeof item !== "string" && item.name.toLowerCase() === "body" && item.settings.format === true;
  if (!filter.items.some(isFormattedBody)) return undefined;
  return filter.formatArguments.map((format) =>
    runFormat(format, host, { component: (name) => joinedComponent(header, format, name), width: 0 }),
  );
}
