import type { Filter } from "../../format/mhl/filter.ts";
import { formatprocArguments, layOut } from "../../format/mhl/layout.ts";
import { throughFormatproc } from "../../mail/formatproc.ts";
import { BodyWriter } from "../../mime/body.ts";
import { LinkList } from "../../mime/links.ts";
import type { Part } from "../../mime/part.ts";
import { readStructure } from "../../mime/structure.ts";
import { formatHost, readFilter } from "../../store/formats.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { chosenProgram, mhlDefaults, withWidth } from "../listing/mhl.ts";
import { type DISPLAY_SWITCHES, Display, titleOf } from "./display.ts";
import { attemptEach, type Source } from "./sources.ts";

type PlainArguments = Arguments<keyof typeof DISPLAY_SWITCHES | "fmtproc">;

/** The body is wrapped at words before mhl sees it, so mhl must not cut its lines again. */
function withUnwrappedBody(filter: Filter): Filter {
  const items = filter.items.map((item) => {
    const isBody = typeof item !== "string" && item.name.toLowerCase() === "body";
    return isBody ? { ...item, settings: { ...item.settings, wrap: false } } : item;
  });
  return { ...filter, items };
}

/** The body as it lies in the file, whatever its type and encoding. */
async function bodyText(context: CommandContext, display: Display, root: Part): Promise<string> {
  const links = new LinkList();
  const writer = new BodyWriter(root, { pacer: context.pacer, links });
  await writer.write({ ...root, type: "text/plain", encoding: "", name: undefined, children: [] });
  return display.bodyText(writer.finish(), links.all);
}

/** Shows whole messages through an mhl format, as nmh does those without MIME. Returns the exit status. */
export async function showPlain(
  context: CommandContext,
  typed: PlainArguments,
  sources: Source[],
): Promise<number> {
  const { store } = context;
  const args: PlainArguments = mhlDefaults(context);
  args.given.push(...typed.given);
  const display = new Display(context, args);
  const form = readFilter(store, args.text("form") ?? "mhl.format");
  const filter = withUnwrappedBody(withWidth(form, args.integer("width")));
  const host = formatHost(store);
  const formatproc = chosenProgram(args, "fmtproc", store.profile.get("formatproc"));

  const failures = await attemptEach(context, sources, async (source) => {
    const root = await readStructure(source.message, context.pacer);
    const words = formatprocArguments(filter, host, root.header);
    const body = await throughFormatproc(context, formatproc, words, await bodyText(context, display, root));
    const name = titleOf(source);
    const alone = args.flag("header") === false ? "" : `(Message ${name})\n`;
    const amongOthers = `${source === sources[0] ? "" : "\n\n\n"}>>> ${name}\n\n`;
    const text = layOut(filter, host, { header: root.header, body, name }, display.columns);
    await display.add((sources.length > 1 ? amongOthers : alone) + text);
  });
  await display.flush();
  return failures > 0 ? 1 : 0;
}
