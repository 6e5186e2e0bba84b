import { UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { ConversationSearch } from "../../mail/conversation/find.ts";
import { subjectOf } from "../../mail/conversation/labels.ts";
import { CopyReader, markSeen } from "../../mail/conversation/read.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { assertInPlace, isInPlace, type MessageRef } from "../../store/reference.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import type { ReaderContext } from "../context.ts";
import { Indexer } from "../find/indexer.ts";
import type { Results } from "../state/lists.ts";
import { ConversationPage } from "./page.ts";

/** Enough messages to fill a tall window, and to hold what those quote. */
const NEARBY_MESSAGES = 25;

/** While the index is being built, this reads every header instead. */
async function findInFolders(context: ReaderContext, search: ConversationSearch): Promise<MessageRef[]> {
  const indexer = Indexer.of(context.reader, context.host);
  indexer.update("quick");
  await indexer.catchUp(context.pacer);
  if (!indexer.isBehind) return indexer.ask(context, (source) => search.inFolders(source));
  const { FileSource } = await import("../../search/index/file-source.ts");
  return search.inFolders(new FileSource(context.store));
}

/** Shows the messages around the first screen before it reads the others. Until then, some repeated text may be unfolded. */
async function fill(
  { host, pacer }: ReaderContext,
  page: ConversationPage,
  copyReader: CopyReader,
): Promise<void> {
  const { open } = page;
  const first = open.unseen.first ?? open.list.cursor ?? 1;
  const nearby = open.list.existing.between(first - NEARBY_MESSAGES, first + NEARBY_MESSAGES);
  const others = open.list.existing.minus(nearby);
  const add = async (entries: NumberSet): Promise<void> => {
    await page.add(
      await copyReader.read(entries.toArray().map((entry) => open.source.referenceOf(entry))),
      pacer,
    );
    const opening = page.messageAt(0);
    open.title = opening && subjectOf(opening);
  };
  await add(nearby);
  page.goToUnseen();
  if (others.size > 0) {
    host.changed();
    await pacer.pause({ label: "Reading", done: 0 });
    await add(others);
  }
  page.isComplete = true;
}

/** Adds the messages that join the conversation, or move to another folder, while its page is open. */
function followNewMail(
  context: ReaderContext,
  search: ConversationSearch,
  copyReader: CopyReader,
  results: Results,
  page: ConversationPage,
): void {
  const { reader, host } = context;
  const indexer = Indexer.of(reader, host);
  let isRefreshing = false;
  const addNew = async (pacer: Pacer): Promise<void> => {
    const found = await indexer.ask({ ...context, pacer }, (source) => search.inFolders(source, pacer));
    const isUnlisted = (reference: MessageRef): boolean => page.open.source.entryAt(reference) === undefined;
    const copies = await copyReader.read(found.filter(isUnlisted), pacer);
    // A running command has already chosen its messages, and they must be those that the user saw.
    await reader.waitForForegroundTasks();
    const added = copies.filter(({ reference }) => isInPlace(reference) && isUnlisted(reference));
    if (added.length === 0 || !results.isOpen) return;
    results.add(added.map(({ reference }) => reference));
    const before = page.length;
    await page.add(added, pacer);
    if (page.length > before && page.isNewAt(page.length - 1))
      reader.sayUnattended("New mail in this conversation.");
  };
  const onIndexChange = (): void => {
    if (!results.isOpen) indexer.listeners.delete(onIndexChange);
    if (!results.isOpen || isRefreshing || indexer.isUpdating) return;
    isRefreshing = true;
    void host
      .start("unattended", ({ pacer }) => addNew(pacer))
      .finally(() => {
        isRefreshing = false;
      });
  };
  indexer.listeners.add(onIndexChange);
}

function markAsSeen({ reader, host }: ReaderContext, page: ConversationPage, entries: number[]): void {
  const references = entries.map((entry) => page.open.source.referenceOf(entry));
  // Not while the frame is being laid out, so that the disk does not delay it.
  setImmediate(() => {
    reader.reportingErrors(() => {
      markSeen(reader.store, references.filter(isInPlace));
      page.open.readSequences();
    });
    host.mailChanged();
    host.changed();
  });
}

export async function openConversationPage(context: ReaderContext): Promise<void> {
  const { reader, store } = context;
  if (reader.open.page) {
    reader.message = undefined;
    return;
  }
  const { current: start, highlight } = reader.open;
  if (!start) throw new UserError("there is no message");
  assertInPlace(start);
  const folders = AccountFolders.ignoringErrors(store);
  const search = new ConversationSearch(context, start, (name) => folders.isJunk(name));
  // With no index, following new mail would read every header again and again.
  let followsMail = start.folder.files !== undefined;
  const warn = (message: string): void => {
    followsMail = false;
    context.warn(message);
  };
  const references = await search.complete(
    followsMail ? await findInFolders({ ...context, warn }, search) : [],
  );
  const results = reader.showResults({
    title: "",
    references,
    highlight,
    oldestFirst: true,
    cursorOn: start,
  });
  const onSeen = (entries: number[]): void => markAsSeen(context, page, entries);
  const page = new ConversationPage(reader.open, {
    start,
    highlight,
    pictures: context.host.pictures,
    onSeen,
  });
  page.open.page = page;
  const copyReader = new CopyReader(context);
  try {
    await fill(context, page, copyReader);
  } catch (error) {
    results.close();
    throw error;
  }
  copyReader.mayAsk = false;
  if (followsMail) followNewMail(context, search, copyReader, results, page);
}
