import type { Draft } from "../../compose/draft/draft.ts";
import type { SendSwitches } from "../../compose/send/switches.ts";
import type { FolderMessages } from "../../mail/lists/source.ts";
import type { FormatChoice } from "../../mail/rows/format-choice.ts";
import type { Folder } from "../../store/folder.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { MessageLocation } from "../../store/reference.ts";

/** The reader, as a command sees it. After any command, it reads its folder and sequences again. */
export interface View {
  /** The message under the cursor, which is `cur` in the open folder. */
  readonly cursor: number | undefined;
  /**
   * The selected messages, or those of a folded thread. If there are any, they are what a command acts on by
   * default. Throws if some are outside the open folder.
   */
  readonly selection: NumberSet;
  /** Set if the list spans folders: the messages that a command acts on by default, folder by folder. */
  readonly selectionByFolder?: readonly FolderMessages[];
  /** Throws if one of these numbers, in the open folder or another, no longer means the message that the user saw. */
  assertUnchanged(numbers: NumberSet, folder?: Folder): void;
  /** Goes to a folder, and to a message in it. */
  goTo(folder: Folder, number?: number): void;
  /** Lists only these messages of the open folder, or all for undefined. May be called again as more are found. */
  limit(numbers: NumberSet | undefined, description: string): void;
  /** Lists what a search of every folder finds. */
  search(words: string): Promise<void>;
  setListFormat(choice: FormatChoice): void;
  /** Opens a message of the open folder in the message pane, and marks it seen. */
  show(number: number): Promise<void>;
  /** Opens the page of the conversation that a message of the open folder is in. */
  showConversation(number: number): Promise<void>;
  /** The alternative that the user chose for this message; undefined if none, or if it is not open. */
  shownForm(location: MessageLocation): "html" | "plain" | undefined;
  /** Shows a draft until the user sends, keeps or discards it. Given an editor, it starts in that. */
  reviewDraft(draft: Draft, editor?: string): Promise<void>;
  /** Has a draft sent in the background. */
  sendDraft(draft: Draft, switches: SendSwitches): Promise<void>;
  /** Says on the bottom line what happened, such as "Refiled 407 to +archive." */
  announce(message: string): void;
  /** Inside `lendTerminal`: waits for a key, so that a program's output can be read. */
  holdTerminal(): Promise<void>;
}
