// What comp, repl, forw and dist do once they have the text of a draft.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { type DraftDetails, draftEnvironment } from "../../compose/draft/details.ts";
import { Draft } from "../../compose/draft/draft.ts";
import { backUpDraft } from "../../compose/draft/draft-text.ts";
import { defaultEditor } from "../../compose/draft/editor.ts";
import { type NewDraft, writeDraft } from "../../compose/draft/files.ts";
import type { Origin } from "../../compose/draft/origin.ts";
import { referForRecord, referToAll } from "../../store/reference.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runOnTerminal } from "../../system/programs.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import type { Selection } from "../core/selection.ts";
import { assertNotDirectory, saveNewDraft } from "./choose-draft.ts";
import type { ANNOTATE_SWITCHES, COMPOSE_SWITCHES } from "./switches.ts";
import { askWhatNow } from "./whatnow-prompt.ts";

type ComposeArguments = Arguments<keyof typeof COMPOSE_SWITCHES>;

/** As in nmh, a program that is called whatnow is not run, since we do its work. */
function whatnowproc({ store }: CommandContext, args: ComposeArguments): string | undefined {
  const entry = args.text("whatnowproc") ?? store.profile.get("whatnowproc");
  return entry && basename(entry) !== "whatnow" ? entry : undefined;
}

/** Whether the draft is for a program that expects exactly what nmh would write. */
export function isForFrontEnd(context: CommandContext, args: Arguments): boolean {
  return (
    args.flag("build") ?? (args.flag("whatnowproc") !== false && whatnowproc(context, args) !== undefined)
  );
}

/** The reader annotates unless told not to, wherever it can. */
export async function selectedOrigin(
  context: CommandContext,
  args: Arguments<keyof typeof ANNOTATE_SWITCHES>,
  { folder, numbers }: Selection,
  field: string,
): Promise<Origin> {
  const annotates = args.flag("annotate") ?? (context.view && folder.files && !folder.readOnly);
  return {
    originals: await referToAll(folder, numbers, context.pacer, referForRecord),
    annotation: annotates ? { field, inPlace: args.flag("inplace") ?? true } : undefined,
  };
}

/** Hands a draft to the editor, if any, and then to the review screen or `What now?`. Returns the exit status. */
export async function review(
  context: CommandContext,
  draft: Draft,
  editor?: string,
  prompt?: string,
): Promise<number> {
  if (context.view) {
    await context.view.reviewDraft(draft, editor);
    return 0;
  }
  if (editor !== undefined) await draft.edit(context, editor);
  return askWhatNow(context, draft, prompt);
}

/** Edits a draft that is on disk, and asks what to do with it. Returns the exit status. */
export async function editAndReview(
  context: CommandContext,
  args: ComposeArguments,
  draft: Draft,
  isResumed: boolean,
): Promise<number> {
  if (args.flag("whatnowproc") === false) {
    context.view?.announce(`The draft is in ${draft.path}.`);
    return 0;
  }
  const editorSwitch = args.last("editor", "noedit");
  const editor = editorSwitch ? editorSwitch.value : defaultEditor(context.store);
  const program = whatnowproc(context, args);
  if (program) {
    const env = {
      ...draftEnvironment(draft.path, isResumed ? {} : draft.details),
      mheditor: editor,
      mhuse: isResumed ? "1" : "0",
    };
    return (await runOnTerminal(context, commandLineOf(program), { env })).status;
  }
  return review(context, draft, editor);
}

/** Saves a new draft, in `file` if that is given, then edits and reviews it. Returns the exit status. */
export async function compose(
  context: CommandContext,
  args: Arguments,
  content: NewDraft,
  details: DraftDetails,
  file?: string,
): Promise<number> {
  const { store } = context;
  if (args.flag("build")) {
    const name = /^(repl|rsvp)$/.test(args.invokedAs) ? "reply" : "draft";
    const path = join(store.root, name);
    assertNotDirectory(path);
    if (name === "draft" && existsSync(path)) backUpDraft(path);
    writeDraft(store, path, content);
    return 0;
  }
  const { path, isResumed } = await saveNewDraft(context, args, content, file);
  const draft = isResumed ? await Draft.resume(context, path) : Draft.start(store, path, details);
  return editAndReview(context, args, draft, isResumed);
}
