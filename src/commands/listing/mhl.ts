import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { causeOf } from "../../base/errors.ts";
import { digestText, forwardedText, stuffDashes } from "../../compose/template/encapsulate.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { Header } from "../../header/fields.ts";
import { filterMessage } from "../../mail/mhl/filter-message.ts";
import { chosenProgram, MHL_SWITCHES, settingsFrom } from "../../mail/mhl/settings.ts";
import { formatHost, readFilter } from "../../store/formats.ts";
import { decodeText } from "../../text/charset.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { page } from "./mhl-pages.ts";

const DEFAULT_LENGTH = 40;

type MhlArguments = Arguments<keyof typeof MHL_SWITCHES>;

function readOrWarn(context: CommandContext, path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    context.warn(`unable to open ${path}: ${causeOf(error)}`);
    return undefined;
  }
}

interface LaidOut {
  name: string;
  text: string;
}

/** Yields undefined for a file that cannot be read. */
async function* laidOut(
  context: CommandContext,
  args: MhlArguments,
  filter: Filter,
): AsyncGenerator<LaidOut | undefined> {
  const { store, out } = context;
  const host = formatHost(store);
  const settings = settingsFrom(store, args);
  const folder = args.text("folder") ?? store.env.mhfolder;
  const stuffsDashes = args.last("forward", "forwall") && args.flag("dashstuffing") !== false;
  for (const path of args.operands.length > 0 ? args.operands : [undefined]) {
    const bytes = path === undefined ? await buffer(context.input()) : readOrWarn(context, path);
    if (!bytes) {
      yield undefined;
      continue;
    }
    const header = new Header(bytes);
    const name = `${folder ? `${folder}:` : ""}${path ?? "(stdin)"}`;
    const body = async (): Promise<string> => decodeText(bytes.subarray(header.bodyOffset));
    const message = {
      header,
      name,
      source: () => bytes,
      text: args.flag("body") === false ? undefined : body,
    };
    const text = await filterMessage(context, filter, host, message, settings, out.columns);
    yield { name, text: stuffsDashes ? stuffDashes(text) : text };
  }
}

/** The messages as the body of a forward or a digest. */
function enclosed(texts: string[], args: MhlArguments): string {
  const name = args.text("digest");
  if (name === undefined) return forwardedText(texts);
  return digestText(
    texts,
    { name, volume: args.integer("volume") ?? 1, issue: args.integer("issue") ?? 1 },
    true,
  );
}

export const mhl = defineCommand({
  summary: "Lay out message files, or standard input, as a format file says.",
  usage: "[files]",
  completes: "file",
  worksWithoutProfile: true,
  switches: MHL_SWITCHES,
  async run(context, args) {
    const { store, out } = context;
    const filter = readFilter(store, args.text("form") ?? "mhl.format");
    const paging = {
      moreproc: chosenProgram(args, "moreproc", store.profile.get("moreproc") ?? (store.env.PAGER || "more")),
      length: args.integer("length") ?? filter.global.length ?? DEFAULT_LENGTH,
      bell: args.flag("bell") ?? filter.global.bell ?? true,
      clear: args.flag("clear") ?? filter.global.clearscreen ?? false,
    };
    const isForDraft = args.last("forward", "forwall") !== undefined;
    const isPaged = out.isTerminal && !isForDraft;
    const heldBack: string[] = [];
    let status = 0;
    let gap = "";

    for await (const message of laidOut(context, args, filter)) {
      if (!message) {
        status = 1;
      } else if (args.flag("forwall")) {
        heldBack.push(message.text);
      } else {
        const title = args.operands.length > 1 ? `${gap}>>> ${safeLine(message.name)}\n\n` : "";
        if (isPaged) heldBack.push(title + message.text);
        else out.write(title + message.text + (paging.clear && !isForDraft ? "\f\n" : ""));
      }
      gap = "\n\n\n";
    }
    if (heldBack.length === 0) return status;
    if (isPaged) await page(context, heldBack.join(""), paging);
    else out.write(enclosed(heldBack, args));
    return status;
  },
});
