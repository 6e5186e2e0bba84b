import { appendFileSync, existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { runFormat, UNLIMITED } from "../../format/machine.ts";
import { endedLine, forTerminal } from "../../format/output.ts";
import { localDateText } from "../../header/date.ts";
import type { Source } from "../../mail/inc/incorporate.ts";
import type { DeliveryListener } from "../../mail/inc/incorporation.ts";
import { DEFAULT_SCAN_FORMAT, loadFormat } from "../../mail/rows/format-choice.ts";
import { Lister } from "../../mail/rows/lister.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { formatHost } from "../../store/formats.ts";
import { Sequences } from "../../store/sequences.ts";
import { counted } from "../../text/plural.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { formatChoice } from "../core/format-switches.ts";
import { makeCurrent } from "../core/selection.ts";

/** What has come into one folder. */
interface Tally {
  folder: FolderFiles;
  first: number;
  count: number;
}

/** How nmh's audit file names a source. */
function auditName(source: Source): string {
  if ("server" in source)
    return ` -host ${source.server.host}${source.server.user ? ` -user ${source.server.user}` : ""}`;
  return source.kind === "file" ? ` -ms ${source.path}` : "";
}

/** What inc says and leaves behind: a listing and a new `cur` in a shell, one line in the reader. */
export class IncReport {
  /** How many new messages the rules left in no folder. */
  discarded = 0;
  private readonly lister: Lister;
  private readonly width: number;
  private readonly lists: boolean;
  private readonly changesCurrent: boolean;
  private readonly auditPath: string | undefined;
  /** By folder name, in the order that mail came. */
  private readonly tallies = new Map<string, Tally>();
  private readonly sourcesWithMail = new Set<Source>();
  private listedFolder: string | undefined;

  constructor(
    private readonly context: CommandContext,
    args: Arguments,
  ) {
    const { store, out, view } = context;
    const { format } = loadFormat(store, formatChoice(args) ?? DEFAULT_SCAN_FORMAT);
    const width = args.integer("width") ?? out.columns;
    if (width < 0) throw new UserError(`bad argument -width ${width}: expected 0 or more`);
    const audit = args.text("audit");
    this.lister = new Lister(format, formatHost(store));
    this.width = width || UNLIMITED;
    this.lists = !view && !args.flag("silent");
    this.changesCurrent = !view && args.flag("changecur") !== false;
    this.auditPath = audit && resolve(/^\.\.?\//.test(audit) ? "." : store.root, store.expandHome(audit));
  }

  listenerFor(source: Source): DeliveryListener["onDelivered"] {
    return (folder, number, seen) => {
      const tally = this.tallies.get(folder.name) ?? { folder, first: number, count: 0 };
      this.tallies.set(folder.name, tally);
      tally.count++;
      if (!this.sourcesWithMail.has(source)) {
        this.sourcesWithMail.add(source);
        this.audit(`<<inc>> ${localDateText()}${auditName(source)}\n`);
      }
      if (this.lists || this.auditPath) this.list(folder, number, number === tally.first, seen);
    };
  }

  /** As nmh does, reminds the user that a file still holds the mail. */
  leftInPlace(source: Source): void {
    if (!this.lists || !this.sourcesWithMail.has(source) || "server" in source) return;
    if (statSync(source.path).isFile()) this.context.out.write(`${safeLine(source.path)} not zero'd\n`);
  }

  /** The first new message of each folder becomes its `cur`, and the first such folder the current one. */
  moveToNewMail(): void {
    const { context } = this;
    for (const { folder, first } of this.tallies.values()) {
      if (context.openFolder?.path === folder.path) context.openFolder.refresh();
      if (!this.changesCurrent) continue;
      folder.updateSequences((sequences) => {
        sequences.current = first;
      });
    }
    const [tally] = this.tallies.values();
    if (tally) makeCurrent(context, tally.folder);
  }

  /** Returns the exit status. */
  conclude(failures: readonly string[]): number {
    const { context } = this;
    if (context.view) {
      const summary = this.summary();
      if (failures.length > 0) throw new UserError(failures.join("; ") + (summary ? `. ${summary}` : ""));
      // A poll that finds nothing has nothing to say.
      if (summary || context.interactive) context.view.announce(summary ?? "No new mail.");
      return 0;
    }
    if (this.lists && this.discarded > 0) context.out.write(`${this.discardedText()}\n`);
    for (const failure of failures) context.warn(failure);
    if (failures.length > 0) return 1;
    if (this.tallies.size + this.discarded === 0) throw new UserError("no mail to incorporate");
    return 0;
  }

  /** Such as "3 new messages in +inbox, 1 in +lists." */
  private summary(): string | undefined {
    const parts = [...this.tallies].map(([name, { count }], index) => {
      const amount = index === 0 ? counted(count, "new message") : count;
      return `${amount} in +${name}`;
    });
    const sentences = [
      parts.length > 0 && `${parts.join(", ")}.`,
      this.discarded > 0 && this.discardedText(),
    ];
    return sentences.filter(Boolean).join(" ") || undefined;
  }

  private discardedText(): string {
    return `The rules left ${counted(this.discarded, "message")} in no folder.`;
  }

  private list(folder: FolderFiles, number: number, isFirst: boolean, seen: boolean): void {
    const { lister, context } = this;
    const sequences = new Sequences();
    if (!seen) for (const name of context.store.unseenSequences) sequences.set(name, [number]);
    const state = { current: isFirst && this.changesCurrent, unseen: !seen, sequences };
    const line = endedLine(
      runFormat(lister.format, lister.host, lister.input(folder, number, state, this.width)),
    );
    this.audit(line);
    if (!this.lists) return;
    if (this.listedFolder !== folder.name) {
      const gap = this.listedFolder === undefined ? "" : "\n";
      context.out.write(`${gap}Incorporating new mail into ${safeLine(folder.name)}...\n\n`);
      this.listedFolder = folder.name;
    }
    context.out.write(forTerminal(line));
  }

  private audit(text: string): void {
    const { auditPath: path, context } = this;
    if (!path) return;
    if (!existsSync(path)) context.warn(`Creating Receive-Audit: ${path}`);
    const mode = context.store.profile.mode("Msg-Protect", 0o600);
    attempt(`append to ${path}`, () => appendFileSync(path, text, { mode }));
  }
}
