// Filing fetched mail by .maildelivery. Each message is safe in its folder first, and leaves only if a rule delivered it.
import { userInfo } from "node:os";
import { join } from "node:path";
import type { MailContext } from "../../store/context.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHook } from "../../store/hooks.ts";
import { locate } from "../../store/locate.ts";
import { maildropPath } from "../../store/maildrop.ts";
import { readHead } from "../../store/message.ts";
import { assertInPlace, type MessageRef } from "../../store/reference.ts";
import type { Sequences } from "../../store/sequences.ts";
import { deleteMessages } from "../filing/deleting.ts";
import { Filing } from "../filing/filing.ts";
import { fileOf, perform } from "./actions.ts";
import { followRules, returnPathOf } from "./follow.ts";
import { type Rule, readRules } from "./rule-file.ts";

export interface FiledAt {
  folder: FolderFiles;
  number: number;
}

/** One run of the rules over new mail in one folder. */
class RuleRun {
  /** Kept open, so that each is listed once. */
  private readonly folders = new Map<string, FolderFiles>();
  private readonly failedRules = new Set<Rule>();
  private readonly sequences: Sequences;
  /** Delivery to the mail drop means the inbox, since the next inc would only bring the message back. */
  private readonly maildrop: string;

  constructor(
    private readonly context: MailContext,
    private readonly inbox: FolderFiles,
    private readonly rules: readonly Rule[],
    private readonly address: string,
  ) {
    this.sequences = inbox.sequences();
    this.maildrop = maildropPath(context.store);
  }

  /** Returns the folders that hold the message afterwards. */
  async apply(reference: MessageRef): Promise<FiledAt[]> {
    const { context, inbox, sequences } = this;
    const { number } = reference;
    const message = inbox.message(number);
    const { header } = readHead(message);
    const envelope = { sender: returnPathOf(header), address: this.address, info: "" };
    const copies: FiledAt[] = [];
    let staysHere = false;
    const fileIn = async (name: string): Promise<void> => {
      const folder = this.open(name);
      if (folder.path === inbox.path) staysHere = true;
      else if (!copies.some((copy) => copy.folder === folder)) copies.push(await this.copy(number, folder));
    };

    const isDelivered = await followRules(this.rules, header, envelope, async (rule) => {
      assertInPlace(reference);
      const isForMaildrop = /^m(box|mdf)$/.test(rule.action) && fileOf(rule, context.store) === this.maildrop;
      staysHere ||= isForMaildrop;
      const failure = isForMaildrop ? undefined : await perform(context, rule, { message, envelope, fileIn });
      // An R rule uses its command's status as a test, so only other rules' failures are reported.
      if (failure && rule.result !== "R" && !this.failedRules.has(rule))
        context.warn(`${rule.location}: ${failure}`);
      if (failure) this.failedRules.add(rule);
      return failure === undefined;
    });
    if (staysHere || !isDelivered) return [{ folder: inbox, number }, ...copies];
    // With no copy in a folder it is kept as a backup, as after rmm, in case the rule was a mistake.
    const withoutUndo = { ...context, undoSteps: undefined };
    await deleteMessages(
      withoutUndo,
      { folder: inbox, messages: [reference], sequences },
      { unlink: copies.length > 0 },
    );
    return copies;
  }

  private open(given: string): FolderFiles {
    const { store } = this.context;
    const name = store.folderName(given);
    const folder = this.folders.get(name) ?? store.ensureFolder(given);
    this.folders.set(name, folder);
    return folder;
  }

  private async copy(source: number, folder: FolderFiles): Promise<FiledAt> {
    const filing = new Filing(folder, false);
    filing.add(source, this.inbox.message(source));
    const number = filing.commit(this.sequences).get(source) ?? 0;
    await runHook(this.context, "add", folder.messagePath(number));
    return { folder, number };
  }
}

/**
 * Applies the user's rules to messages that have just come into `folder`, by way of `address`.
 * `onSorted` is told where each one is afterwards: nowhere, if a rule destroyed it or gave it to a file or a command.
 */
export async function applyRules(
  context: MailContext,
  folder: FolderFiles,
  messages: readonly MessageRef[],
  {
    address = userInfo().username,
    onSorted,
  }: { address?: string; onSorted?(index: number, places: FiledAt[]): void } = {},
): Promise<void> {
  const { store, pacer } = context;
  const path = join(store.home, ".maildelivery");
  const { rules, problems } = readRules(path) ?? { rules: [], problems: [`there are no rules in ${path}`] };
  for (const problem of problems) context.warn(problem);
  const current = await locate(messages, pacer);
  const ruleRun = new RuleRun(context, folder, rules, address);
  for (const [done, reference] of current.entries()) {
    if (!reference) continue;
    const places = await ruleRun.apply(reference);
    onSorted?.(done, places);
    if (pacer.due) await pacer.pause({ label: "Applying the rules", done, total: current.length });
  }
}
