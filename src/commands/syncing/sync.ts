import { UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { type Account, accountNamed, readAccounts } from "../../net/accounts/accounts.ts";
import { AccountFailures } from "../../net/accounts/failures.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { accountOfFolder } from "../../sync/folder-names.ts";
import type { SyncOptions } from "../../sync/run.ts";
import { errorLines, summaryLines } from "../../sync/summary.ts";
import { syncAccount } from "../../sync/sync.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";

function optionsOf(store: MailStore, args: Arguments): SyncOptions {
  if (args.words.length > 0) throw new UserError("usage: sync [+folder] [switches]");
  if (args.flag("force") && args.flag("restore")) throw new UserError("choose either -force or -restore");
  const resolution = args.flag("force") ? "force" : args.flag("restore") ? "restore" : undefined;
  const folder = args.folder === undefined ? undefined : store.folderName(args.folder);
  const [create, upload] = [args.flag("create"), args.flag("upload")];
  if (create && folder === undefined)
    throw new UserError("-create needs the +folder that is to get a mailbox");
  if (create && folder?.startsWith("/")) throw new UserError(`${folder} is outside the mail directory`);
  // Throws if the folder does not exist.
  if (create) store.folder(`+${folder}`);
  return { dryRun: args.flag("dryrun"), resolution, upload, folder, create: create ? folder : undefined };
}

function accountsFor(store: MailStore, name: string | undefined, folder: string | undefined): Account[] {
  const accounts = readAccounts(store);
  const named = name === undefined ? undefined : accountNamed(accounts, name);
  if (named && !named.sync) throw new UserError(`the line Account-${named.name} has no -sync`);
  if (named) return [named];
  const synced = accounts.filter(({ sync }) => sync);
  if (synced.length === 0) throw new UserError("no account is synced: add -sync to an IMAP Account- line");
  if (folder === undefined) return synced;
  const owner = accountOfFolder(synced, folder);
  if (!owner) throw new UserError(`+${folder} belongs to no synced account`);
  return [owner];
}

function report({ out, view }: CommandContext, lines: string[], isDryRun: boolean): void {
  const heading = isDryRun ? ["A dry run, which changed nothing. A real one would report:"] : [];
  const text = lines.length > 0 ? [...heading, ...lines].map(safeLine) : ["Everything is in step."];
  if (view && !isDryRun) view.announce(text.join("; "));
  else out.write(`${text.join("\n")}\n`);
}

export const sync: Command = defineCommand({
  summary: "Bring the folders and the synced accounts' mailboxes into agreement, both ways.",
  usage: "[+folder]",
  completes: "folder",
  switches: {
    account: { argument: "name", help: "sync only this account" },
    dryrun: { negatable: true, help: "say what would be done, and change nothing" },
    force: { help: "where sync has stopped, or only in +folder, carry out the removals" },
    restore: { help: "where sync has stopped, or only in +folder, copy back what is missing" },
    create: { help: "make a mailbox for +folder, and upload its mail" },
    upload: { help: "also upload the mail that a first run left local, or only that of +folder" },
    silent: { negatable: true, help: "print no summary and ask nothing" },
    snoop: { help: "show the conversation with the server" },
  },
  async run(context, args) {
    const options = optionsOf(context.store, args);
    // First, so that the copies of what goes are synced in this run.
    if (!options.dryRun)
      await (await import("../compose/queue.ts")).flushDue(context, args.flag("silent") === true);
    const accounts = accountsFor(context.store, args.text("account"), options.folder);
    const mayAsk = context.interactive && !args.flag("silent");
    const snoop = args.flag("snoop") ? (line: string) => context.out.write(`${safeLine(line)}\n`) : undefined;
    const failures = new AccountFailures();
    const lines: string[] = [];
    for (const account of accounts) {
      const run = (pacer: Pacer) =>
        syncAccount({ ...context, pacer }, account, { ...options, mayAsk, snoop });
      const outcome = await failures.during(account, () =>
        context.withProgress && !snoop ? context.withProgress(run) : run(context.pacer),
      );
      if (!outcome) continue;
      lines.push(...summaryLines(outcome));
      for (const error of errorLines(outcome)) failures.add(account, new UserError(error));
    }
    const errors = failures.lines();
    const hasSummary = lines.length > 0 || errors.length === 0;
    if (hasSummary && !args.flag("silent")) report(context, lines, options.dryRun === true);
    for (const error of errors) context.warn(error);
    return errors.length > 0 ? 1 : 0;
  },
});
