import { readFileSync } from "node:fs";
import { causeOf, UserError } from "../../base/errors.ts";
import type { FormatHost } from "../../format/host.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { formatprocArguments, layOut } from "../../format/mhl/layout.ts";
import { Header } from "../../header/fields.ts";
import { throughFormatproc } from "../../mail/formatproc.ts";
import { formatHost, readFilter } from "../../store/formats.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { argumentsFor } from "../core/run.ts";
import { page } from "./mhl-pages.ts";

const DEFAULT_LENGTH = 40;

/** The program that a switch names, else the profile; empty after its `-no` form. */
export function chosenProgram(args: Arguments, name: string, fallback: string | undefined): string {
  return args.flag(name) === false ? "" : (args.text(name) ?? fallback ?? "");
}

/** The -width switch wins over the filter's own width. */
export function withWidth(filter: Filter, width: number | undefined): Filter {
  if (width === undefined) return filter;
  if (width < 1) throw new UserError(`bad argument -width ${width}`);
  return { ...filter, global: { ...filter.global, width } };
}

async function readInput(context: CommandContext): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of context.input()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function readOrWarn(context: CommandContext, path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    context.warn(`unable to open ${path}: ${causeOf(error)}`);
    return undefined;
  }
}

interface Job {
  filter: Filter;
  host: FormatHost;
  formatproc: string;
  width: number;
}

async function laidOut(context: CommandContext, job: Job, bytes: Buffer, name?: string): Promise<string> {
  const { filter, host, formatproc, width } = job;
  const header = new Header(bytes);
  const words = formatprocArguments(filter, host, header);
  const body = await throughFormatproc(context, formatproc, words, bytes.subarray(header.bodyOffset));
  return layOut(filter, host, { header, body, name }, width);
}

export const mhl = defineCommand({
  summary: "Lay out message files, or standard input, as a format file says.",
  usage: "[files]",
  completes: "file",
  worksWithoutProfile: true,
  switches: {
    bell: { negatable: true, help: "with no pager, ring the bell after each page (the default)" },
    clear: { negatable: true, help: "clear the screen for each page; in a pipe, end with a form feed" },
    folder: { argument: "+folder", completes: "folder", help: "the folder that MessageName shows" },
    form: { argument: "formfile", completes: "format", help: "use this file, not mhl.format" },
    moreproc: { argument: "program", negatable: true, help: "the pager" },
    length: { argument: "lines", help: "the length of a page, with no pager" },
    width: { argument: "columns", help: "the width of the screen" },
    sleep: { argument: "seconds", ignored: true, help: "there is nothing to wait for" },
    fmtproc: { argument: "program", negatable: true, help: "the filter for a body that has the format flag" },
  },
  async run(context, args) {
    const { store, out } = context;
    const filter = withWidth(readFilter(store, args.text("form") ?? "mhl.format"), args.integer("width"));
    const job: Job = {
      filter,
      host: formatHost(store),
      formatproc: chosenProgram(args, "fmtproc", store.profile.get("formatproc")),
      width: filter.global.width ?? out.columns,
    };
    const paging = {
      moreproc: chosenProgram(args, "moreproc", store.profile.get("moreproc") ?? (store.env.PAGER || "more")),
      length: args.integer("length") ?? filter.global.length ?? DEFAULT_LENGTH,
      bell: args.flag("bell") ?? filter.global.bell ?? true,
      clear: args.flag("clear") ?? filter.global.clearscreen ?? false,
    };
    const folder = args.text("folder") ?? store.env.mhfolder;
    const paths = args.words.length > 0 ? args.words : [undefined];
    const forTerminal: string[] = [];
    let status = 0;

    for (const [index, path] of paths.entries()) {
      const bytes = path === undefined ? await readInput(context) : readOrWarn(context, path);
      if (!bytes) {
        status = 1;
        continue;
      }
      const name = path && folder ? `${folder}:${path}` : path;
      const title = paths.length > 1 ? `${index > 0 ? "\n\n\n" : ""}>>> ${safeLine(name ?? "")}\n\n` : "";
      const text = title + (await laidOut(context, job, bytes, name));
      if (out.isTerminal) forTerminal.push(text);
      else out.write(paging.clear ? `${text}\f\n` : text);
    }
    if (forTerminal.length > 0) await page(context, forTerminal.join(""), paging);
    return status;
  },
});

/** The profile's `mhl:` line. nmh shows and quotes mail by running mhl, so the line applies there too. */
export function mhlDefaults({ store }: CommandContext): Arguments {
  return argumentsFor("mhl", mhl, [], store.profile);
}
