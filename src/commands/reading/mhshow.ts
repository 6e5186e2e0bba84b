import { UserError } from "../../base/errors.ts";
import type { FormatHost, FormatInput } from "../../format/host.ts";
import { runFormat } from "../../format/machine.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import type { Header } from "../../header/fields.ts";
import { filterMessage } from "../../mail/mhl/filter-message.ts";
import { mhlSettings } from "../../mail/mhl/settings.ts";
import { convertPart, openPart, wantsListing } from "../../mail/parts/open.ts";
import { securityText } from "../../mail/parts/printable.ts";
import { approximateSize, enclosesMessage, isInlineText, isText, type Part } from "../../mime/part.ts";
import { readStructure } from "../../mime/structure.ts";
import type { TextForm } from "../../mime/text/alternatives.ts";
import { type BodyOptions, BodyWriter } from "../../mime/text/body.ts";
import { LinkList } from "../../mime/text/links.ts";
import { securityStatusOf, shownHeader } from "../../mime/text/security.ts";
import { formatHost, readFilter, readFormat } from "../../store/formats.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand, type Switch } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { DISPLAY_SWITCHES, Display, titleOf } from "./display.ts";
import { attemptEach, chooseInputs, type InputMessage } from "./inputs.ts";
import { FILE_SWITCH, PART_SWITCHES, PartFilter } from "./part-filter.ts";

export const MIME_SWITCHES = {
  ...DISPLAY_SWITCHES,
  ...PART_SWITCHES,
  textonly: { negatable: true, help: "leave parts that are not text unopened (the default)" },
  inlineonly: { negatable: true, help: "leave attachments unopened (the default)" },
  headerform: {
    argument: "formfile",
    shortest: 7,
    completes: "format",
    help: "the format of the line before a message",
  },
  markform: { argument: "formfile", completes: "format", help: "the format of the line before a part" },
} satisfies Record<string, Switch>;

type MimeArguments = Arguments<keyof typeof MIME_SWITCHES>;

const FORMS = new Map<string, TextForm>([
  ["text/plain", "plain"],
  ["text/html", "html"],
]);

/** What `-noconcat` shows one after the other. */
function separateParts(part: Part): Part[] {
  return part.type === "multipart/mixed" && part.children.length > 0 && !part.notice
    ? part.children.flatMap(separateParts)
    : [part];
}

function markerComponent(part: Part, name: string): string | undefined {
  if (name.startsWith("ctype-")) return part.contentType.parameters.get(name.slice("ctype-".length));
  if (name.startsWith("cdispo-")) return part.disposition.parameters.get(name.slice("cdispo-".length));
  if (name === "description") return decodeEncodedWords(part.header.get("content-description") ?? "").trim();
  if (name === "disposition") return part.disposition.value;
  if (name === "content-type") return part.type;
  return name === "part" ? part.number : undefined;
}

/** Shows messages part by part, as the switches choose. */
class MimeShow {
  readonly display: Display;
  private readonly host: FormatHost;
  private readonly filter: PartFilter;
  private readonly headerFilter: Filter | undefined;

  constructor(
    private readonly context: CommandContext,
    private readonly args: MimeArguments,
  ) {
    const form = args.text("form") ?? "mhl.headers";
    this.display = new Display(context, args);
    this.host = formatHost(context.store);
    this.filter = new PartFilter(args, ({ wrapping }) => wrapping === "uuencode" && this.display.isPiped);
    this.headerFilter = form === "mhl.null" ? undefined : readFilter(context.store, form);
  }

  async show(input: InputMessage): Promise<void> {
    const { context, filter, display } = this;
    const root = await readStructure(input.message, context.pacer, {
      preferred: filter.preferred,
      gpg: context,
    });
    const chosen = filter.select(root, filter.preferred.length === 0);
    if (chosen.length === 0) throw new UserError(`message ${input.name} has no such part`);

    const header = shownHeader(root);
    let top =
      this.title(input, header) + securityText(securityStatusOf(root)) + (await this.heading(input, header));
    const parts = filter.isEmpty ? [root] : chosen;
    const pages =
      this.args.flag("concat") === false ? parts.flatMap(separateParts).map((part) => [part]) : [parts];
    for (const page of pages) {
      const links = new LinkList();
      const writer = new BodyWriter(root, { ...this.bodyOptions(), links });
      for (const part of page) await writer.writeChosen(part);
      await display.add(top + display.bodyText(writer, links));
      top = "";
    }
    const toOpen = chosen.filter((part) => this.needsViewer(part));
    if (toOpen.length > 0) await display.flush();
    for (const part of toOpen) context.out.write(await openPart(context, part));
  }

  private async heading({ message }: InputMessage, header: Header): Promise<string> {
    const { context, headerFilter, host, display } = this;
    if (!headerFilter) return "";
    const filtered = { header, source: () => message.readAll() };
    const settings = { ...mhlSettings(context.store), width: undefined };
    return filterMessage(context, headerFilter, host, filtered, settings, display.columns);
  }

  private get showsAttachments(): boolean {
    return !this.filter.isEmpty || this.args.flag("inlineonly") === false;
  }

  private needsViewer(part: Part): boolean {
    if (isText(part) || enclosesMessage(part) || part.problem || part.wrapping) return false;
    const isWanted = this.showsAttachments || part.disposition.value !== "attachment";
    return isWanted && (!this.filter.isEmpty || this.args.flag("textonly") === false);
  }

  private bodyOptions(): BodyOptions {
    const { context, showsAttachments } = this;
    const markform = this.args.text("markform");
    const isShownAsText = (part: Part): boolean => (showsAttachments ? isText(part) : isInlineText(part));
    const marker = (part: Part, isShown: boolean): string =>
      this.format(markform ?? "", {
        component: (name) => markerComponent(part, name),
        size: () => approximateSize(part),
        unseen: !isShown,
      });
    return {
      pacer: context.pacer,
      form: FORMS.get(this.filter.preferred.findLast((type) => /^text\//i.test(type))?.toLowerCase() ?? ""),
      isNamed: (part) => wantsListing(context, part),
      keepsUuencoded: this.display.isPiped,
      showsAttachedText: showsAttachments,
      substitute: async (part) => (isShownAsText(part) ? convertPart(context, part) : undefined),
      marker: markform === undefined ? undefined : marker,
    };
  }

  private title(input: InputMessage, header: Header): string {
    if (this.args.flag("header") === false) return "";
    const form = this.args.text("headerform");
    if (form === undefined) return `[ Message ${titleOf(input)} ]\n`;
    const component = (name: string): string | undefined =>
      name === "folder" ? input.folder?.name : header.get(name);
    return `${this.format(form, { component, number: Number(input.name) || 0 })}\n`;
  }

  private format(form: string, input: Omit<FormatInput, "width">): string {
    const format = readFormat(this.context.store, form);
    return runFormat(format, this.host, { ...input, width: this.display.columns }).trimEnd();
  }
}

/** Returns the exit status. */
export async function showMime(
  context: CommandContext,
  args: MimeArguments,
  inputs: InputMessage[],
): Promise<number> {
  const mimeShow = new MimeShow(context, args);
  const failures = await attemptEach(context, inputs, (input) => mimeShow.show(input));
  await mimeShow.display.flush();
  return failures > 0 ? 1 : 0;
}

export const mhshow = defineCommand({
  summary: "Show messages part by part.",
  usage: "[+folder] [msgs]",
  switches: {
    ...MIME_SWITCHES,
    file: FILE_SWITCH,
    verbose: { negatable: true, ignored: true, help: "every part that is not shown is named" },
  },
  run: async (context, args) => showMime(context, args, await chooseInputs(context, args, { seen: true })),
});
