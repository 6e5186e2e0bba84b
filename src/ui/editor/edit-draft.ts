// Editing a draft beside the keys, from the editor's start to the review screen.

import { UserError } from "../../base/errors.ts";
import { READER_SWITCHES } from "../../commands/core/reader-switches.ts";
import { argumentsFor } from "../../commands/core/run.ts";
import type { Draft } from "../../compose/draft/draft.ts";
import { locateOriginals } from "../../compose/draft/origin.ts";
import { canRun } from "../../system/command-line.ts";
import { awaitReview, draftSubject, isIdle, resumeKey, setOpenDraft } from "../compose/open-drafts.ts";
import type { ReaderContext } from "../context.ts";
import { openMessage } from "../message/show-message.ts";
import type { OpenDraft, Reader } from "../reader.ts";
import type { EditorScreen } from "./editor-screen.ts";
import { hasPty } from "./pty.ts";

/** An editor that has written nothing by now is taken to have a window of its own. */
const SILENT_START_MS = 1500;

/** A pane holds only UTF-8, so in another locale the editor needs the real terminal. */
function usesPane({ store, capabilities, editPane }: Reader): boolean {
  const isWanted =
    editPane ?? argumentsFor("tmh", { switches: READER_SWITCHES }, [], store.profile).flag("editpane");
  return isWanted !== false && capabilities.utf8 && hasPty();
}

async function createScreen({ host }: ReaderContext, draft: Draft): Promise<EditorScreen> {
  const { EditorScreen } = await import("./editor-screen.ts");
  const originals = draft.details.origin?.originals.slice(0, 1) ?? [];
  const readOriginal = async (context: ReaderContext) => {
    const [found] = await locateOriginals(context, originals);
    if (!found) throw new UserError("the draft's original has gone");
    const message = await openMessage(context, found);
    // Quotes start unfolded, because the key that unfolds them goes to the editor.
    message.foldQuotes(false);
    return { message, label: `${found.number}` };
  };
  return new EditorScreen(host, {
    title: draftSubject(draft),
    readOriginal: originals.length > 0 ? readOriginal : undefined,
  });
}

/** Leaves the pane if the editor writes nothing. If it was only slow to start, the pane comes back when it draws. */
function leaveIfSilent({ reader, host }: ReaderContext, screen: EditorScreen, editor: string): void {
  setTimeout(() => {
    if (screen.isInUse || !screen.isShown) return;
    screen.leave();
    reader.say(`The draft is open in ${editor}.`);
    screen.onOutput = (isFullScreen) => {
      if (!isFullScreen) return;
      screen.onOutput = () => {};
      if (isIdle(reader, host)) host.screens.open(screen);
    };
  }, SILENT_START_MS);
}

/** Reviews the draft, unless the user is busy with something else. `failure` is the editor's. */
function afterEditor(
  { reader, host }: ReaderContext,
  draft: Draft,
  screen: EditorScreen,
  failure?: unknown,
): void {
  const mayTakeScreen = screen.isShown || isIdle(reader, host);
  screen.leave();
  if (failure) {
    reader.reportError(failure);
  } else if (mayTakeScreen) {
    void host.start("foreground", ({ view }) => view.reviewDraft(draft));
  } else {
    awaitReview(reader, draft);
    reader.say(`An editor has ended. ${resumeKey(reader)} reviews its draft.`);
  }
}

/** Edits a draft and then reviews it. If the editor runs in a pane, this returns as soon as it has started. */
export async function editDraft(context: ReaderContext, draft: Draft, editor: string): Promise<void> {
  const { reader, screens, store } = context;
  // An editor that cannot be found gets its usual error this way.
  if (!usesPane(reader) || !canRun(store.env, editor)) {
    await draft.edit(context, editor);
    return context.view.reviewDraft(draft);
  }
  const screen = await createScreen(context, draft);
  const open: OpenDraft = {
    path: draft.path,
    subject: screen.title,
    signalEditor: (signal) => screen.kill(signal),
    show() {
      setOpenDraft(reader, open.path, open);
      screens.closeAll();
      screens.open(screen);
    },
  };
  open.show(context.view);
  leaveIfSilent(context, screen, editor);
  draft
    .edit(context, editor, (commandLine, env) => screen.run(commandLine, { ...store.env, ...env }))
    .finally(() => setOpenDraft(reader, open.path))
    .then(
      () => afterEditor(context, draft, screen),
      (failure) => afterEditor(context, draft, screen, failure),
    );
}
