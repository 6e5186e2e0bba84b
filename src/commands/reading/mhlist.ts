import type { Pacer } from "../../base/pacer.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import { decodedChunks, isEncoded } from "../../mime/content.ts";
import { isMultipart, type Part, shortSize } from "../../mime/part.ts";
import { readStructure } from "../../mime/structure.ts";
import { safeLine } from "../../text/safe.ts";
import { truncateToWidth } from "../../text/width.ts";
import { defineCommand } from "../core/command.ts";
import { attemptEach, chooseInputs } from "./inputs.ts";
import { FILE_SWITCH, PART_SWITCHES, PartFilter } from "./part-filter.ts";
import { verdictsOn, warningFor } from "./part-warnings.ts";

const BANNER = " msg part  type/subtype              size description\n";
const TYPE_COLUMNS = 24;
const DESCRIPTION_COLUMNS = 36;
const COMMENT_COLUMNS = 65;
const DETAIL_INDENT = "\t     ";

async function decodedSize(part: Part, pacer: Pacer): Promise<number> {
  if (isMultipart(part) || !isEncoded(part)) return part.body.size;
  let size = 0;
  for await (const chunk of decodedChunks(part, pacer)) size += chunk.length;
  return size;
}

function row(messageName: string, part: Part, size: number, isVerbose: boolean): string {
  const type = safeLine(part.type);
  const description = decodedLine(part.header.get("content-description") ?? "").trim();
  const columns = [
    messageName.padStart(4),
    part.number.padEnd(5),
    (isVerbose ? type : truncateToWidth(type, TYPE_COLUMNS)).padEnd(TYPE_COLUMNS),
    (size > 0 || isEncoded(part) ? shortSize(size, 9999) : "").padStart(5),
  ];
  if (description) columns.push(isVerbose ? description : truncateToWidth(description, DESCRIPTION_COLUMNS));
  return columns.join(" ");
}

function parameterLines(parameters: ReadonlyMap<string, string>, indent: string): string[] {
  return [...parameters].map(([name, value]) => indent + safeLine(`${name}="${value}"`));
}

function typeDetails({ contentType: { parameters, comments } }: Part): string[] {
  const comment = safeLine(`(${comments.join(" ")})`).padEnd(COMMENT_COLUMNS);
  return [
    ...parameterLines(parameters, DETAIL_INDENT),
    ...(comments.length > 0 ? [DETAIL_INDENT + comment] : []),
  ];
}

function dispositionDetails({ disposition: { value, parameters } }: Part, isVerbose: boolean): string[] {
  if (value === "") return [];
  const details = isVerbose ? parameterLines(parameters, `${DETAIL_INDENT}  `) : [];
  return [`${DETAIL_INDENT}disposition "${safeLine(value)}"`, ...details];
}

/** Multiparts are always listed. The inside of an enclosed message is, only if -part names it. */
function listedParts(part: Part, filter: PartFilter): Part[] {
  const opens = isMultipart(part) || filter.opensWrapping(part) || filter.reachesInto(part);
  const inside = opens ? part.children.flatMap((child) => listedParts(child, filter)) : [];
  return isMultipart(part) || filter.accepts(part) ? [part, ...inside] : inside;
}

export const mhlist = defineCommand({
  summary: "List the parts of messages.",
  usage: "[+folder] [msgs]",
  switches: {
    headers: { negatable: true, help: "print the line of column names (the default)" },
    realsize: { negatable: true, help: "give sizes after decoding (the default)" },
    verbose: { negatable: true, help: "also list each type's parameters" },
    disposition: { negatable: true, help: "also list each part's disposition" },
    file: FILE_SWITCH,
    ...PART_SWITCHES,
    changecur: { negatable: true, help: "make the last message current (the default)" },
  },
  async run(context, args) {
    const { out, pacer } = context;
    const filter = new PartFilter(args);
    const isVerbose = args.flag("verbose") ?? false;
    const inputs = await chooseInputs(
      context,
      args,
      args.flag("changecur") === false ? { current: undefined } : {},
    );
    if (args.flag("headers") !== false) out.write(BANNER);

    const failures = await attemptEach(context, inputs, async ({ message, name }) => {
      const root = await readStructure(message, pacer, { preferred: filter.preferred, gpg: context });
      const number = String(Number.parseInt(name, 10) || 0);
      for (const part of listedParts(root, filter)) {
        const size = args.flag("realsize") === false ? part.body.size : await decodedSize(part, pacer);
        const lines = [
          row(part === root ? number : "", part, size, isVerbose),
          ...(isVerbose ? typeDetails(part) : []),
          ...(args.flag("disposition") ? dispositionDetails(part, isVerbose) : []),
          ...verdictsOn(part).map((verdict) => DETAIL_INDENT + verdict),
        ];
        out.write(`${lines.join("\n")}\n`);
        const warning = warningFor(part);
        if (warning) context.warn(`${message.label}: ${warning}`);
      }
    });
    return failures > 0 ? 1 : 0;
  },
});
