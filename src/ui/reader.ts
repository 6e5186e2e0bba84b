import { setTimeout as sleep } from "node:timers/promises";
import { Cancelled, explainOrThrow } from "../base/errors.ts";
import type { Command } from "../commands/core/command.ts";
import type { Layout } from "../commands/core/reader-switches.ts";
import type { View } from "../commands/core/view.ts";
import { keysFor, type Section } from "../commands/prompt/keymap.ts";
import type { UndoStep } from "../mail/filing/undo.ts";
import type { Order } from "../mail/lists/order.ts";
import type { FormatChoice } from "../mail/rows/format-choice.ts";
import type { Folder } from "../store/folder.ts";
import type { MailStore } from "../store/mail-store.ts";
import type { Notice } from "./draw/bottom-line.ts";
import type { OpenMessage } from "./message/open-message.ts";
import { Settings } from "./settings.ts";
import { FolderTree } from "./state/folder-tree.ts";
import { Lists, type Results, type ResultsRequest } from "./state/lists.ts";
import type { Prompt } from "./state/prompts.ts";
import type { ShownList } from "./state/shown-list.ts";
import type { Highlight } from "./state/wrapped-line.ts";
import type { Task } from "./tasks.ts";
import type { Capabilities } from "./terminal/capabilities.ts";

/** A notice within this time of the last is appended to it. A later one replaces it. */
const NOTICE_MERGE_MS = 500;
const TASK_POLL_MS = 20;
/** As many problems with the settings as fit in a notice. */
const MAX_PROBLEMS_SHOWN = 2;

export interface ReaderOptions {
  folder: Folder;
  /** Where the cursor starts, if not on `cur`. */
  number: number | undefined;
  order: Order;
  format: FormatChoice | undefined;
  layout?: Layout;
  /** It overrides the profile's. */
  theme?: string;
  /** Whether the editor runs inside the reader, if the command line says. */
  editPane?: boolean;
  /** Whether pictures start on, if the user has said. */
  pictures?: boolean;
}

/** A draft that is in a running editor, or waits to be reviewed. */
export interface OpenDraft {
  readonly path: string;
  readonly subject: string;
  /** Brings its editor or its review screen back. */
  show(view: View): Promise<void> | void;
  /** Set while its editor runs. Signals the editor, and waits for its end. */
  signalEditor?(signal: NodeJS.Signals): Promise<void>;
}

/** The reader's state. Commands change it, and `draw/` draws it. */
export class Reader {
  settings: Settings;
  readonly lists: Lists;
  message: OpenMessage | undefined;
  /** The first one is on the bottom line. */
  prompts: Prompt[] = [];
  notice: Notice | undefined;
  readonly tasks = new Set<Task>();
  /** Every folder's name, with how many of its messages are unseen. It fills after the first screen. */
  unseenByFolder = new Map<string, number>();
  /** The same for each saved search. */
  unseenBySearch = new Map<string, number>();
  readonly folderTree = new FolderTree();
  /** Services' status texts for the top line, by their component in status.tmh. */
  readonly status = new Map<string, string>();
  /** The one that the user last had on the screen comes first. */
  openDrafts: readonly OpenDraft[] = [];
  readonly editPane: boolean | undefined;
  readonly undoSteps: UndoStep[] = [];
  lastRefileTarget: string | undefined;
  isFetching = false;
  /** Set when another program removes the message under the cursor, until the next key. */
  cursorWasLost = false;
  layout: Layout;
  /** It applies from the next time that the settings are read. */
  chosenTheme: string | undefined;
  private chosenFormat: FormatChoice | undefined;
  private lastNoticeAt = 0;
  private unattendedNotice: Notice | undefined;
  private readonly histories = new Map<string, string[]>();

  constructor(
    public store: MailStore,
    readonly capabilities: Capabilities,
    private readonly scan: Command,
    { folder, number, order, format, layout = "auto", theme, editPane }: ReaderOptions,
  ) {
    store.onWarning = (message) => this.sayError(message);
    this.lists = new Lists(folder, order, () => this.store);
    if (number !== undefined) this.open.list.reveal(number);
    this.makeFolderCurrent(folder);
    this.layout = layout;
    this.chosenFormat = format;
    this.chosenTheme = theme;
    this.editPane = editPane;
    this.settings = this.loadSettings();
    if (capabilities.notice) this.notice ??= { text: capabilities.notice, isError: false };
  }

  /** The list on the screen. */
  get open(): ShownList {
    return this.lists.top;
  }

  /** The folder that commands act on: in a list that spans folders, that of the message under the cursor. */
  get folder(): Folder {
    const { list, source } = this.open;
    return list.cursor === undefined ? this.lists.folder : source.locationOf(list.cursor).folder;
  }

  /** The conversation's page, while no single message covers it. */
  get page(): ShownList["page"] {
    return this.message ? undefined : this.open.page;
  }

  get highlight(): Highlight | undefined {
    return this.open.highlight;
  }

  /** Whether a command that a key started is still running. */
  get hasForegroundTask(): boolean {
    return [...this.tasks].some(({ kind }) => kind === "foreground");
  }

  async waitForForegroundTasks(): Promise<void> {
    while (this.hasForegroundTask) await sleep(TASK_POLL_MS);
  }

  /** The open drafts whose editors are running. */
  get draftsInEditors(): OpenDraft[] {
    return this.openDrafts.filter(({ signalEditor }) => signalEditor !== undefined);
  }

  /** Adds to what the bottom line says, until the next key. */
  say(text: string, isError = false): void {
    const isStale = Date.now() - this.lastNoticeAt > NOTICE_MERGE_MS && !this.hasForegroundTask;
    const notice = isStale ? undefined : this.notice;
    this.lastNoticeAt = Date.now();
    if (notice?.text.includes(text)) return;
    const separator = isError || notice?.isError ? "\n" : " ";
    this.notice = {
      text: notice ? notice.text + separator + text : text,
      isError: isError || !!notice?.isError,
    };
  }

  /**
   * A notice from an unattended task. It never replaces the error of a user's command, such as a failed send.
   */
  sayUnattended(text: string, isError = false): void {
    if (this.notice?.isError && this.notice !== this.unattendedNotice) return;
    this.say(text, isError);
    this.unattendedNotice = this.notice;
  }

  sayError(text: string): void {
    this.say(text, true);
  }

  /** Shows an error on the bottom line. A bug of ours is rethrown. */
  reportError(error: unknown, complain = (text: string): void => this.sayError(text)): void {
    const explanation = explainOrThrow(error);
    if (error instanceof Cancelled) this.say("Stopped.");
    else complain(explanation);
  }

  /** Runs `work`, and reports its failure. */
  reportingErrors<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.reportError(error);
      return undefined;
    }
  }

  /** The first key bound to a command line. */
  keyFor(line: string, section: Section = "main"): string | undefined {
    return keysFor(this.settings.keymaps[section], line)[0];
  }

  /** Earlier answers to one kind of prompt, oldest first. */
  history(kind: string): string[] {
    const history = this.histories.get(kind) ?? [];
    this.histories.set(kind, history);
    return history;
  }

  changeFolder(folder: Folder): void {
    this.lists.changeFolder(folder);
    this.message = undefined;
    this.makeFolderCurrent(folder);
  }

  /** Opens a list of results over the current list, until the user goes back. */
  showResults(request: ResultsRequest): Results {
    this.message = undefined;
    return this.lists.showResults(request);
  }

  makeFolderCurrent(folder: Folder): void {
    if (folder.files) this.reportingErrors(() => this.store.setCurrentFolder(folder.name));
  }

  /** Reads the user's formats and keys again. */
  reloadSettings(chosenFormat: FormatChoice | undefined = this.chosenFormat): void {
    this.chosenFormat = chosenFormat;
    this.settings = this.loadSettings();
  }

  private loadSettings(): Settings {
    const settings = new Settings(this.store, this.capabilities, this.scan, {
      format: this.chosenFormat,
      theme: this.chosenTheme,
    });
    const { problems } = settings;
    const allFit = problems.length <= MAX_PROBLEMS_SHOWN;
    for (const problem of allFit ? problems : problems.slice(0, 1)) this.sayError(problem);
    if (!allFit) this.sayError(`There are ${problems.length - 1} more problems, which :doctor lists.`);
    return settings;
  }
}
