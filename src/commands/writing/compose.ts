// What comp, repl, forw and dist do once they have the text of a draft.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { retireDraft } from "../../draft/draft-text.ts";
import { recallOrigin, rememberOrigin } from "../../draft/kept-origin.ts";
import { type Origin, originOf } from "../../draft/origin.ts";
import { runOnTerminal } from "../../mail/programs.ts";
import { commandLineOf } from "../../profile/program-entry.ts";
import { MhFolder } from "../../store/mh-folder.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import type { Selection } from "../core/selection.ts";
import { Draft, type DraftDetails, defaultEditor, ownProgram } from "./draft.ts";
import { askWhatNow } from "./draft-dialogue.ts";
import { draftEnvironment } from "./draft-environment.ts";
import { placeDraft, writeDraft } from "./draft-place.ts";
import type { ANNOTATE_SWITCHES, COMPOSE_SWITCHES } from "./switches.ts";

type ComposeArguments = Arguments<keyof typeof COMPOSE_SWITCHES>;

function whatnowproc({ store }: CommandContext, args: ComposeArguments): string | undefined {
  return ownProgram(args.text("whatnowproc") ?? store.profile.get("whatnowproc"), "whatnow");
}

/** Whether the draft is for a program that expects exactly what nmh would write. */
export function isForFrontEnd(context: CommandContext, args: Arguments): boolean {
  return (
    args.flag("build") ?? (args.flag("whatnowproc") !== false && whatnowproc(context, args) !== undefined)
  );
}

/** The reader annotates unless told not to, wherever it can. */
export function selectedOrigin(
  context: CommandContext,
  args: Arguments<keyof typeof ANNOTATE_SWITCHES>,
  { folder, numbers }: Selection,
  field: string,
): Origin {
  const annotates = args.flag("annotate") ?? (context.view && folder instanceof MhFolder && !folder.readOnly);
  return originOf(folder, numbers, annotates ? { field, inPlace: args.flag("inplace") ?? true } : undefined);
}

/** Edits a draft that is on disk, and asks what to do with it. Returns the exit status. */
export async function workOnDraft(
  context: CommandContext,
  args: ComposeArguments,
  path: string,
  details: DraftDetails & { isResumed?: boolean },
): Promise<number> {
  if (args.flag("whatnowproc") === false) {
    context.view?.announce(`The draft is in ${path}.`);
    return 0;
  }
  const editorSwitch = args.last("editor", "noedit");
  const edits = editorSwitch?.name !== "noedit";
  const program = whatnowproc(context, args);
  if (program) {
    const mheditor = edits ? (editorSwitch?.value ?? defaultEditor(context.store)) : undefined;
    const env = { ...draftEnvironment(path, details), mheditor, mhuse: details.isResumed ? "1" : "0" };
    return (await runOnTerminal(context, commandLineOf(program), { env })).status;
  }
  const source = details.isResumed ? await recallOrigin(context, path) : {};
  const draft = new Draft(path, { ...details, ...source, editor: editorSwitch?.value });
  if (edits) await draft.edit(context);
  if (!context.view) return askWhatNow(context, draft);
  await context.view.reviewDraft(draft);
  return 0;
}

/** Saves a new draft, in `file` if that is given, and works on it. Returns the exit status. */
export async function compose(
  context: CommandContext,
  args: Arguments,
  content: Uint8Array,
  details: DraftDetails,
  file?: string,
): Promise<number> {
  const { store } = context;
  if (args.flag("build")) {
    const name = args.invokedAs === "repl" ? "reply" : "draft";
    const path = join(store.root, name);
    if (name === "draft" && existsSync(path)) retireDraft(path);
    writeDraft(store, path, content);
    return 0;
  }
  const { path, isResumed } = await placeDraft(context, args, content, file);
  if (!isResumed) rememberOrigin(store, path, details);
  return workOnDraft(context, args, path, { ...details, isResumed });
}
