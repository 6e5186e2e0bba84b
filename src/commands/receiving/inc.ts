import { resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import { type IncOptions, incorporate, type Source } from "../../mail/inc/incorporate.ts";
import { AccountFailures } from "../../net/accounts/failures.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { FORMAT_SWITCHES } from "../core/format-switches.ts";
import { openOrCreateFolder } from "../folders/create-folder.ts";
import { IncReport } from "./inc-report.ts";
import { SERVER_SWITCHES } from "./server-switches.ts";
import { chooseSources, snooperOf } from "./sources.ts";

function truncates(source: Source, args: Arguments): boolean {
  const given = args.flag("truncate");
  if (source.kind !== "account") return given ?? source.kind !== "file";
  // A -truncate in an old profile or script was not meant for an account's server.
  const isMeant = args.wasTyped("truncate") && args.wasTyped("account");
  return given !== false && (isMeant || source.truncate);
}

/** A synced account has its own folders, and keeps its mail on the server. */
function assertNotRedirected(sources: readonly Source[], args: Arguments): void {
  const synced = sources.find((source) => source.kind === "account" && source.sync);
  if (synced?.kind !== "account") return;
  if (args.wasTyped("truncate") && args.flag("truncate"))
    throw new UserError(`${synced.name} is synced, so -truncate cannot empty it`);
  if (args.folder !== undefined)
    throw new UserError(`${synced.name} is synced, so its mail cannot go to ${args.folder}`);
}

function sourcesFor({ store }: CommandContext, args: Arguments): Source[] {
  const file = args.text("file");
  if (file === undefined) return chooseSources(store, args);
  return [{ kind: "file", path: resolve(store.expandHome(file)) }];
}

async function receiveFrom(context: CommandContext, source: Source, incOptions: IncOptions): Promise<void> {
  if (source.kind !== "account" || !source.sync) return incorporate(context, source, incOptions);
  const { incorporateBySync } = await import("../../sync/sync.ts");
  return incorporateBySync(context, { ...source, rules: incOptions.rules ?? false }, incOptions);
}

export const inc: Command = defineCommand({
  summary: "Take in new mail, from the mail drop and the profile's accounts.",
  usage: "[+folder]",
  completes: "folder",
  switches: {
    audit: { argument: "file", completes: "file", negatable: true, help: "append the listing to this file" },
    changecur: { negatable: true, help: "make the first new message the current one (the default)" },
    file: { argument: "name", completes: "file", help: "take mail from this mbox, MMDF file or Maildir" },
    ...FORMAT_SWITCHES,
    width: { argument: "columns", help: "cut the listing at this width; 0 for no limit" },
    rules: { negatable: true, help: "file the mail by the rules of ~/.maildelivery" },
    silent: { negatable: true, help: "list nothing and ask nothing" },
    truncate: {
      negatable: true,
      help: "empty the source afterwards (the default, except for -file and accounts)",
    },
    ...SERVER_SWITCHES,
  },
  async run(context, args) {
    const { store } = context;
    if (args.words.length > 0) throw new UserError("usage: inc [+folder] [switches]");
    const sources = sourcesFor(context, args);
    if (args.wasTyped("account")) assertNotRedirected(sources, args);
    const mayAsk = context.interactive && !args.flag("silent");
    const named = args.folder;
    if (named !== undefined && mayAsk) await openOrCreateFolder(context, named);

    const report = new IncReport(context, args);
    const failures = new AccountFailures();
    try {
      for (const source of sources) {
        const folder = named ?? (source.kind === "account" ? source.folder : `+${store.inboxName}`);
        const truncate = truncates(source, args);
        const onDelivered = report.listenerFor(source);
        await failures.during(source, async () => {
          await receiveFrom(context, source, {
            folder,
            truncate,
            mayAsk,
            snoop: snooperOf(context, args),
            onDelivered,
            rules: args.flag("rules") ?? (source.kind === "account" && source.rules),
            onDiscarded: () => report.discarded++,
          });
          if (!truncate) report.leftInPlace(source);
        });
      }
    } finally {
      report.moveToNewMail();
    }
    return report.conclude(failures.lines());
  },
});
