import { UserError } from "../../base/errors.ts";
import { compileFormat } from "../../format/compile.ts";
import { Lister } from "../../mail/rows/lister.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { type MessageLocation, readAt } from "../../store/reference.ts";
import { Sequences } from "../../store/sequences.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { runForOutput } from "../../system/programs.ts";
import { safeLine } from "../../text/safe.ts";
import type { Host, ReaderContext } from "../context.ts";
import type { Reader } from "../reader.ts";
import type { Service } from "./service.ts";

/** Long enough to report one fetch in one notification. */
const BATCH_MS = 500;
/** The rate limit, so that a first sync does not flood the desktop. */
const MIN_INTERVAL_MS = 10_000;
/** It starts with fixed text, so that the command cannot take it for an option. */
const SUMMARY_FORMAT = "From %(unquote(decode(friendly{from}))): %(decode{subject})";
const SUMMARY_COLUMNS = 200;

/** Desktops parse a notification as markup, and some notifiers expand backslash escapes. */
function asPlainText(text: string): string {
  return safeLine(text).replaceAll("<", "‹").replaceAll(">", "›").replaceAll("\\", "⧵");
}

function titleFor(messages: readonly MessageLocation[]): string {
  const names = [...new Set(messages.map(({ folder }) => `+${folder.name}`))];
  const amount = messages.length === 1 ? "New message" : `${messages.length} new messages`;
  return `${amount} in ${names.length > 2 ? `${names.length} folders` : names.join(" and ")}`;
}

/** Runs the profile's Notify-Command when unseen mail arrives in any folder but junk. */
class Notifier implements Service {
  private readonly unseenByFolder = new Map<string, NumberSet>();
  /** The file ids already reported, so that refiling a message or marking it unseen does not notify again. */
  private readonly reported = new Set<string>();
  private pending: MessageLocation[] = [];
  private timer: NodeJS.Timeout | undefined;
  private nextAllowedAt = 0;

  /** A message is new if its file was made after `sinceMs`. */
  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
    private readonly sinceMs: number,
  ) {}

  folderChanged(folder: FolderFiles): void {
    const unseen = folder.membersOf(this.reader.store.unseenSequences);
    const before = this.unseenByFolder.get(folder.path) ?? NumberSet.empty;
    this.unseenByFolder.set(folder.path, unseen);
    for (const number of unseen.minus(before)) {
      const stat = readAt({ folder, number }, (message) => message.stat());
      if (!stat || (stat.createdMs ?? 0) < this.sinceMs || this.reported.has(stat.fileId)) continue;
      this.reported.add(stat.fileId);
      this.pending.push({ folder, number });
    }
    if (this.pending.length === 0) return;
    const delay = Math.max(BATCH_MS, this.nextAllowedAt - Date.now());
    this.timer ??= setTimeout(() => this.host.start("unattended", (context) => this.notify(context)), delay);
  }

  private async notify(context: ReaderContext): Promise<void> {
    const accountFolders = AccountFolders.ignoringErrors(context.store);
    const pending = this.pending.filter(({ folder }) => !accountFolders.isJunk(folder.name));
    const latest = pending.at(-1);
    const command = context.store.profile.get("Notify-Command");
    this.pending = [];
    this.timer = undefined;
    if (!command || !latest) return;
    this.nextAllowedAt = Date.now() + MIN_INTERVAL_MS;
    const lister = new Lister(compileFormat(SUMMARY_FORMAT, "Notify-Command"), this.reader.settings.host);
    const state = { current: false, unseen: true, sequences: new Sequences() };
    const texts = [titleFor(pending), lister.line(latest.folder, latest.number, state, SUMMARY_COLUMNS)];
    const { failure } = await runForOutput(context, [
      "/bin/sh",
      "-c",
      `${command} "$@"`,
      "sh",
      ...texts.map(asPlainText),
    ]);
    if (failure) throw new UserError(`the Notify-Command ${failure}`);
  }
}

export function startNotifying(reader: Reader, host: Host): Service {
  return new Notifier(reader, host, performance.timeOrigin);
}
