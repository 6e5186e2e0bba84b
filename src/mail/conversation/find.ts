// Which messages belong on a conversation's page.
import { Conversation } from "../../search/find/conversation.ts";
import { referencesTo } from "../../search/find/hits.ts";
import type { SearchContext } from "../../search/find/sources.ts";
import { exceptionMatcher } from "../../search/index/folders.ts";
import type { SearchSource } from "../../search/index/source.ts";
import { threadMessages } from "../../search/threads.ts";
import { type MessageRef, referToFile } from "../../store/reference.ts";

export class ConversationSearch {
  private readonly conversation: Conversation;

  /** `isJunk` tells the folders whose mail, like drafts, is left out unless `start` is there. */
  constructor(
    private readonly context: SearchContext,
    private readonly start: MessageRef,
    private readonly isJunk: (folder: string) => boolean,
  ) {
    this.conversation = new Conversation(context.store.root, start);
  }

  /** The messages that `source` knows of, newest first. */
  async inFolders(source: SearchSource, pacer = this.context.pacer): Promise<MessageRef[]> {
    const { store } = this.context;

    const isWanted = ({ folder }: { folder: string }): boolean =>
      folder === this.start.folder.name || !(folder === store.draftFolderName || this.isJunk(folder));
    return referencesTo(store, (await this.conversation.hits(source, pacer)).filter(isWanted));
  }

  /** Adds the thread that `start` is in, if that is in a packed file or a folder that is not searched. */
  async complete(found: readonly MessageRef[]): Promise<MessageRef[]> {
    const { store, pacer } = this.context;
    const { folder, number } = this.start;
    const elsewhere = found.filter((other) => other.folder.path !== folder.path);
    const isIndexed = folder.files && !folder.backups && !exceptionMatcher(store)(folder.name);
    if (isIndexed && elsewhere.length < found.length) return [...found];
    const numbers = folder.numbers().toArray();
    const threads = await threadMessages(
      { store, pacer, folder, numbers },
      { byLast: false, reversed: false },
    );
    const thread = threads.threadAt(threads.numbers.indexOf(number));
    return [...elsewhere, ...thread.toReversed().map((member) => referToFile(folder, member))];
  }
}
