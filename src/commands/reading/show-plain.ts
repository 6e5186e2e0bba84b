import type { Filter } from "../../format/mhl/filter.ts";
import { filterMessage } from "../../mail/mhl/filter-message.ts";
import { mhlDefaults, settingsFrom } from "../../mail/mhl/settings.ts";
import { securityText } from "../../mail/parts/printable.ts";
import { describePart } from "../../mime/parse/describe.ts";
import type { Part } from "../../mime/part.ts";
import { Region } from "../../mime/region.ts";
import { readStructure } from "../../mime/structure.ts";
import { BodyWriter } from "../../mime/text/body.ts";
import { LinkList } from "../../mime/text/links.ts";
import { securityStatusOf } from "../../mime/text/security.ts";
import { formatHost, readFilter } from "../../store/formats.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { type DISPLAY_SWITCHES, Display, titleOf } from "./display.ts";
import { attemptEach, type InputMessage } from "./inputs.ts";

type PlainArguments = Arguments<keyof typeof DISPLAY_SWITCHES | "fmtproc" | "checkmime">;

/** The body is wrapped at words before mhl sees it, so mhl must not cut its lines again. */
function withUnwrappedBody(filter: Filter): Filter {
  const items = filter.items.map((item) => {
    const isBody = typeof item !== "string" && item.name.toLowerCase() === "body";
    return isBody ? { ...item, settings: { ...item.settings, wrap: false } } : item;
  });
  return { ...filter, items };
}

/** A message as one text part, without decoding its type or transfer encoding. */
function undecoded({ message }: InputMessage): Part {
  return { ...describePart(Region.of(message)), type: "text/plain", encoding: "", name: undefined };
}

async function bodyText(context: CommandContext, display: Display, root: Part): Promise<string> {
  const links = new LinkList();
  const writer = new BodyWriter(root, { pacer: context.pacer, links, keepsUuencoded: display.isPiped });
  await writer.write(root);
  return display.bodyText(writer, links);
}

/** Shows whole messages through an mhl format, as nmh does those without MIME. Returns the exit status. */
export async function showPlain(
  context: CommandContext,
  typed: PlainArguments,
  inputs: InputMessage[],
  title: string,
): Promise<number> {
  const { store } = context;
  const args = mhlDefaults(store);
  args.given.push(...typed.given);
  const display = new Display(context, args);
  const form = readFilter(store, args.text("form") ?? "mhl.format");
  const filter = withUnwrappedBody(form);
  const host = formatHost(store);
  const settings = settingsFrom(store, args);

  const failures = await attemptEach(context, inputs, async (input) => {
    const { message } = input;
    const root =
      args.flag("checkmime") === false
        ? undecoded(input)
        : await readStructure(message, context.pacer, { gpg: context });
    const name = titleOf(input);
    const amongOthers = `${input === inputs[0] ? "" : "\n\n\n"}>>> ${name}\n\n`;
    const filtered = {
      header: root.header,
      name,
      source: () => message.readAll(),
      text: () => bodyText(context, display, root),
    };
    const text = await filterMessage(context, filter, host, filtered, settings, display.columns);
    await display.add(
      (inputs.length > 1 ? amongOthers : title) + securityText(securityStatusOf(root)) + text,
    );
  });
  await display.flush();
  return failures > 0 ? 1 : 0;
}
