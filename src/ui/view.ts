import { UserError } from "../base/errors.ts";
import type { View } from "../commands/core/view.ts";
import type { Draft } from "../commands/writing/draft.ts";
import type { FormatChoice } from "../mail/rows/format-choice.ts";
import type { Folder } from "../store/folder.ts";
import type { NumberSet } from "../store/number-set.ts";
import { PackedFolder } from "../store/packed/packed-folder.ts";
import type { ReaderContext } from "./context.ts";
import type { Reader } from "./reader.ts";

/** How an MH command acts on the reader. */
export class ReaderView implements View {
  /** `context` is that of the running command. */
  constructor(
    private readonly reader: Reader,
    private readonly context: () => ReaderContext,
  ) {}

  get cursor(): number | undefined {
    return this.reader.open.list.cursor;
  }

  get selection(): NumberSet {
    return this.reader.open.list.selection;
  }

  assertUnchanged(numbers: NumberSet): void {
    if (this.reader.cursorWasLost && numbers.has(this.cursor ?? 0)) {
      throw new UserError("another program has just taken the message under the cursor, so nothing was done");
    }
    this.reader.open.assertUnchanged(numbers);
  }

  goTo(folder: Folder, number?: number): void {
    const { reader } = this;
    const { folder: current } = reader.open;
    if (folder.path === current.path) {
      if (folder !== current) current.refresh();
      reader.open.sync();
    } else if (current instanceof PackedFolder && current.removed.size > 0) {
      throw new UserError(
        `${current.name} has changes that are not written; "change-folder" offers to write them`,
      );
    } else {
      reader.changeFolder(folder);
    }
    this.context().screens.closeAll();
    if (number !== undefined) reader.open.list.reveal(number);
  }

  limit(numbers: NumberSet | undefined, description: string): void {
    const { reader } = this;
    const { list } = reader.open;
    // More results of the same search must not close what the user has opened meanwhile.
    if (description !== list.limit?.description) {
      this.context().screens.closeAll();
      reader.message = undefined;
    }
    list.limit = numbers && { numbers, description };
    list.rebuild();
  }

  setListFormat(choice: FormatChoice): void {
    this.reader.reloadSettings(choice);
  }

  async show(number: number): Promise<void> {
    const { showCursorMessage } = await import("./message/show-message.ts");
    this.context().screens.closeAll();
    this.reader.open.list.reveal(number);
    await showCursorMessage(this.context());
  }

  async reviewDraft(draft: Draft): Promise<void> {
    const { ReviewScreen } = await import("./writing/review.ts");
    const context = this.context();
    const review = new ReviewScreen(context, draft);
    context.screens.closeAll();
    context.screens.open(review);
  }

  announce(message: string): void {
    this.context().say(message);
  }

  holdTerminal(): Promise<void> {
    return this.context().host.terminal.waitForKey("Press any key to return to tmh.");
  }
}
