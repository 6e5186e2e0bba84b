import { UserError } from "../../base/errors.ts";
import { runFormat, UNLIMITED } from "../../format/machine.ts";
import { endedLine, forTerminal } from "../../format/output.ts";
import type { Format } from "../../format/program.ts";
import { type FormatChoice, loadFormat } from "../../mail/rows/format-choice.ts";
import { Lister } from "../../mail/rows/lister.ts";
import { findMessages } from "../../search/find/find.ts";
import { refreshIndex, withIndex } from "../../search/find/sources.ts";
import { unknownNamesIn } from "../../search/find/unknown-names.ts";
import { IndexFailure } from "../../search/index/database.ts";
import { parseQuery, queryOfArguments } from "../../search/index/query.ts";
import type { Hit } from "../../search/index/source.ts";
import type { Folder } from "../../store/folder.ts";
import { formatHost } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { Sequences } from "../../store/sequences.ts";
import { safeLine } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";
import { withProgress } from "./showing-progress.ts";

/** The folder and the number are padded, but never cut. `putmsg` would list the folder to learn its width. */
const DEFAULT_FORMAT: FormatChoice = {
  format: [
    "+%(void{folder})%(void(strlen))%<(gt 12)%{folder}%|%12{folder}%> ",
    "%(void(msg))%<(gt 99999)%(msg)%|%5(msg)%> %<(unseen)N%| %> ",
    "%04(year{date})-%02(mon{date})-%02(mday{date})%<{date} %|*%> ",
    "%<(mymbox{from})%<{to}To:%14(decode(displayname{to}))%>%>",
    "%<(zero)%17(unquote(decode(displayname{from})))%>  %(decode{subject})\n",
  ].join(""),
};

interface FolderState {
  folder: Folder;
  sequences: Sequences;
  unseen: NumberSet;
}

function openForRows(store: MailStore, name: string): FolderState {
  const folder = store.folder(`+${name}`);
  const sequences = folder.sequenceFile.read();
  return { folder, sequences, unseen: sequences.unionOf(store.unseenSequences) };
}

async function printRows(
  context: CommandContext,
  hits: readonly Hit[],
  format: Format,
  width: number,
): Promise<void> {
  const { store, out, pacer } = context;
  const lister = new Lister(format, formatHost(store));
  const openedByName = new Map<string, FolderState>();
  for (const [done, { folder: name, number }] of hits.entries()) {
    const opened = openedByName.get(name) ?? openForRows(store, name);
    openedByName.set(name, opened);
    const { folder, sequences, unseen } = opened;
    const state = { current: number === sequences.current, unseen: unseen.has(number), sequences };
    out.write(
      forTerminal(endedLine(runFormat(format, lister.host, lister.input(folder, number, state, width)))),
    );
    if (pacer.due) await pacer.pause({ label: "Listing", done, total: hits.length });
  }
}

async function update(context: CommandContext, thorough: boolean): Promise<void> {
  try {
    await withIndex(context, (file) => refreshIndex(context, file, { thorough }));
  } catch (error) {
    throw error instanceof IndexFailure ? new UserError(error.message) : error;
  }
}

/** As with other commands, `+inbox` names a folder. Where there is none such, it is a word: `+44`. */
function withFolderNamed(store: MailStore, word: string): string {
  return /^\+[^"\r\n]+$/.test(word) && store.hasFolder(word) ? `in:"${store.folderName(word)}"` : word;
}

export const find = defineCommand({
  summary: "Search every folder, and list what is found, newest first.",
  usage: "words ...",
  completes: [],
  plainWords: true,
  switches: {
    ...FORMAT_SWITCHES,
    width: { argument: "columns", help: "cut lines at this width; 0 for no limit" },
    paths: { negatable: true, help: "print the path of each message's file" },
    limit: { argument: "count", help: "stop after this many messages; 0 for no limit" },
    update: { help: "only bring the index up to date" },
    quick: { negatable: true, help: "trust folders that have not changed; the default with -limit" },
  },
  async run(context, args) {
    const { store, out } = context;
    if (args.flag("update")) return withProgress(context, (shown) => update(shown, !args.flag("quick")));
    const [limit, width] = (["limit", "width"] as const).map((name) => {
      const count = args.integer(name);
      if (count === undefined || count >= 0) return count;
      throw new UserError(`bad argument -${name} ${count}: expected 0 or more`);
    });
    if (args.words.length === 0) throw new UserError("name the words to find");
    const words = queryOfArguments(args.words.map((word) => withFolderNamed(store, word)));
    const wantsText = args.wasTyped("paths", "form", "format", "limit");
    if (context.view && !wantsText) return context.view.search(words);
    const query = parseQuery(words);
    const { format } = loadFormat(store, formatChoice(args) ?? DEFAULT_FORMAT);

    const hits = await withProgress(context, (shown) =>
      findMessages(shown, query, limit || undefined, args.flag("quick")),
    );
    if (hits.length === 0) {
      const causes = await unknownNamesIn(context, query);
      throw new UserError([`no messages match ${safeLine(words)}`, ...causes].join("\n"));
    }
    if (!args.flag("paths")) return printRows(context, hits, format, (width ?? out.columns) || UNLIMITED);
    for (const { folder, number } of hits) {
      const path = `${store.root}/${folder}/${number}`;
      out.write(`${out.isTerminal ? safeLine(path) : path}\n`);
    }
  },
});
