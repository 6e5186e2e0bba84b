import type { ReaderContext } from "./context.ts";

/** Opens a message of the list. Its thread unfolds, so that the keys act on the one message that is shown. */
export async function showEntry(context: ReaderContext, entry: number): Promise<void> {
  const { showCursorMessage } = await import("./message/show-message.ts");
  const { list } = context.reader.open;
  context.screens.closeAll();
  list.reveal(entry);
  if (list.membersAt(list.index).length > 1) list.toggleFold();
  // A conversation's page follows the cursor by itself.
  if (!context.reader.page) await showCursorMessage(context);
}
