import { UserError } from "../base/errors.ts";
import type { View } from "../commands/core/view.ts";
import type { Draft } from "../compose/draft/draft.ts";
import type { SendSwitches } from "../compose/send/switches.ts";
import type { FolderMessages } from "../mail/lists/source.ts";
import type { FormatChoice } from "../mail/rows/format-choice.ts";
import { assertNotDeletedMail, type Folder } from "../store/folder.ts";
import { NumberSet } from "../store/number-set.ts";
import type { MessageLocation } from "../store/reference.ts";
import type { ReaderContext } from "./context.ts";
import type { Reader } from "./reader.ts";
import { showEntry } from "./show-entry.ts";

/** The `View` through which MH commands act on the reader. */
export class ReaderView implements View {
  /** `context` is that of the running command. */
  constructor(
    private readonly reader: Reader,
    private readonly context: () => ReaderContext,
  ) {}

  /** On a folded thread, this is the thread's last message. */
  get cursor(): number | undefined {
    const { list, source } = this.reader.open;
    const inFolder = source
      .groupByFolder(list.entriesAt(list.index))
      .find(({ folder }) => folder === this.reader.folder);
    return inFolder?.numbers.last;
  }

  get selection(): NumberSet {
    const { list, source } = this.reader.open;
    if (list.selection.size === 0 && list.chosen.size < 2) return NumberSet.empty;
    const [group, other] = source.groupByFolder(list.chosen);
    if (other || group?.folder !== this.reader.folder)
      throw new UserError("it works in one folder at a time, and some of these messages are in another");
    return group.numbers;
  }

  get selectionByFolder(): FolderMessages[] | undefined {
    const { list, source } = this.reader.open;
    return source.spansFolders ? source.groupByFolder(list.chosen) : undefined;
  }

  assertUnchanged(numbers: NumberSet, folder: Folder = this.reader.folder): void {
    const { open, cursorWasLost } = this.reader;
    const entries = open.source.entriesOf({ folder, numbers });
    if (cursorWasLost && entries.has(open.list.cursor ?? 0)) {
      throw new UserError("another program has just taken the message under the cursor, so nothing was done");
    }
    open.assertUnchanged(entries);
  }

  goTo(folder: Folder, number?: number): void {
    const { reader } = this;
    const location = number === undefined ? undefined : { folder, number };
    const { source } = reader.open;
    if (source.spansFolders && location) reader.open.refresh();
    const isListed = source.spansFolders && location && source.entryAt(location) !== undefined;
    if (!isListed && folder.backups) return;
    if (!isListed) this.enter(folder);
    this.context().screens.closeAll();
    if (location) reader.open.list.goTo(reader.open.source.entryAt(location) ?? 0);
  }

  limit(numbers: NumberSet | undefined, description: string): void {
    const { reader } = this;
    const { list, source } = reader.open;
    // Further results of the same search must not close what the user has opened since.
    if (description !== list.limit?.description) {
      this.context().screens.closeAll();
      reader.message = undefined;
    }
    if (numbers && source.spansFolders) this.enter(reader.folder);
    reader.open.list.update({ limit: numbers && { entries: numbers, description } });
  }

  shownForm({ folder, number }: MessageLocation): "html" | "plain" | undefined {
    const {
      message,
      open: { current },
    } = this.reader;
    if (!message || current?.folder.path !== folder.path || current.number !== number) return undefined;
    return message.form;
  }

  async search(words: string): Promise<void> {
    await (await import("./find/search.ts")).searchAll(this.context(), words);
  }

  setListFormat(choice: FormatChoice): void {
    this.reader.reloadSettings(choice);
  }

  show(number: number): Promise<void> {
    const { open, folder } = this.reader;
    return showEntry(this.context(), open.source.entryAt({ folder, number }) ?? 0);
  }

  async showConversation(number: number): Promise<void> {
    const { open, folder } = this.reader;
    open.list.reveal(open.source.entryAt({ folder, number }) ?? 0);
    await this.context().runLine("read-conversation");
  }

  async reviewDraft(draft: Draft, editor?: string): Promise<void> {
    const context = this.context();
    draft.file.assertNotReplaced();
    const inEditor = this.reader.draftsInEditors.find(({ path }) => path === draft.path);
    if (inEditor) await inEditor.show(this);
    else if (editor === undefined) await (await import("./compose/review.ts")).openReview(context, draft);
    else await (await import("./editor/edit-draft.ts")).editDraft(context, draft, editor);
  }

  async sendDraft(draft: Draft, switches: SendSwitches): Promise<void> {
    this.announce(await (await import("./compose/send.ts")).sendDraft(this.context(), draft, switches));
  }

  announce(message: string): void {
    this.context().say(message);
  }

  holdTerminal(): Promise<void> {
    return this.context().host.terminal.waitForKey("Press any key to return to tmh.");
  }

  private enter(folder: Folder): void {
    assertNotDeletedMail(folder);
    const { reader } = this;
    const { folder: current } = reader.lists;
    if (folder.path === current.path) {
      if (folder !== current) current.refresh();
      reader.lists.closeResults();
      reader.open.refresh();
    } else if (current.pending?.removed.size) {
      throw new UserError(
        `${current.name} has changes that are not written; "change-folder" offers to write them`,
      );
    } else {
      reader.changeFolder(folder);
    }
  }
}
