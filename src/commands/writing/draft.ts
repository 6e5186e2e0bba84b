import { existsSync, rmSync, symlinkSync } from "node:fs";
import { basename, resolve } from "node:path";
import { explain, UserError } from "../../base/errors.ts";
import {
  type Attachment,
  addAttachments,
  attachmentsOf,
  removeAttachments,
} from "../../draft/attachments.ts";
import { DraftText, retireDraft } from "../../draft/draft-text.ts";
import { removeEnclosures } from "../../draft/enclosures.ts";
import { type DraftSource, forgetOrigin, rememberOrigin } from "../../draft/kept-origin.ts";
import { runOnTerminal } from "../../mail/programs.ts";
import { commandLineOf } from "../../profile/program-entry.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { CommandContext } from "../core/context.ts";
import { argumentsFor } from "../core/run.ts";
import type { SendReport } from "../sending/send-draft.ts";
import { runSendproc } from "../sending/send-programs.ts";
import { draftEnvironment } from "./draft-environment.ts";
import { type DraftSummary, summarize } from "./draft-summary.ts";
import { SEND_COMMAND } from "./switches.ts";

export interface DraftDetails extends DraftSource {
  /** Whether the original's file is linked as ./@ while editing. */
  atFile?: boolean;
  /** Text in the body that came from mail, and not from the user. */
  quoted?: string;
  /** From `-editor`. */
  editor?: string;
}

export function defaultEditor({ profile, env }: MailStore): string {
  return profile.get("Editor") || env.VISUAL || env.EDITOR || "vi";
}

/** The profile's entry for a program, unless it names nmh's own, whose work we do ourselves. */
export function ownProgram(entry: string | undefined, builtIn: string): string | undefined {
  return entry && basename(entry) !== builtIn ? entry : undefined;
}

/** Makes ./@ if it can, and returns how to remove it. */
function linkAtFile(target: string): () => void {
  try {
    symlinkSync(target, "@");
    return () => rmSync("@", { force: true });
  } catch {
    return () => {};
  }
}

/**
 * A draft in progress, as `What now?` and the reader's review screen drive it. The file is its only
 * state, so keeping it takes no step. A method that fails throws UserError and leaves the file as it was.
 */
export class Draft {
  private lastEditor: string | undefined;

  constructor(
    readonly path: string,
    readonly details: DraftDetails = {},
  ) {}

  summary({ store }: CommandContext): DraftSummary {
    return summarize(store, this.path, this.details.redistributed);
  }

  /** By default with the profile's `LAST-next` editor, else the last one used. */
  async edit(context: CommandContext, editor: string = this.nextEditor(context.store)): Promise<void> {
    const { originalPath, atFile } = this.details;
    const removeLink = atFile && originalPath ? linkAtFile(originalPath) : undefined;
    try {
      const { failure } = await runOnTerminal(context, commandLineOf(editor, [this.path]), {
        env: draftEnvironment(this.path, this.details),
      });
      if (failure) throw new UserError(`${editor} ${failure}`);
      this.lastEditor = editor;
    } catch (error) {
      throw this.withWhereabouts(error);
    } finally {
      removeLink?.();
      rememberOrigin(context.store, this.path, this.details);
    }
  }

  attachments({ store }: CommandContext): Attachment[] {
    return attachmentsOf(store, DraftText.read(this.path));
  }

  /** `files` are as the user typed them: relative, or starting with `~`. */
  attach({ store }: CommandContext, files: readonly string[]): void {
    if (this.details.redistributed)
      throw new UserError("a redistributed message cannot be given attachments");
    addAttachments(
      this.path,
      files.map((file) => resolve(store.expandHome(file))),
    );
    rememberOrigin(store, this.path, this.details);
  }

  /** `indexes` count from 0, in the order of the summary. */
  detach(context: CommandContext, indexes: readonly number[]): void {
    const chosen = this.attachments(context).filter((_, index) => indexes.includes(index));
    removeAttachments(this.path, chosen);
    rememberOrigin(context.store, this.path, this.details);
    removeEnclosures(
      context.store,
      chosen.map(({ path }) => path),
    );
  }

  /** `words` are more switches for `send`. */
  async send(context: CommandContext, words: readonly string[] = []): Promise<SendReport> {
    const { profile } = context.store;
    const sendproc = ownProgram(profile.get("sendproc"), "send");
    try {
      if (sendproc) {
        await runSendproc(context, sendproc, words, this);
        return { text: `Sent by ${sendproc}.` };
      }
      const { sendDraft } = await import("../sending/send-draft.ts");
      return await sendDraft(
        context,
        this.path,
        this.details,
        argumentsFor("send", SEND_COMMAND, words, profile),
      );
    } catch (error) {
      throw this.withWhereabouts(error);
    }
  }

  /** Returns what to tell the user. */
  discard(context: CommandContext): string {
    const attached = this.summary(context).attachments.map(({ path }) => path);
    const backup = retireDraft(this.path);
    removeEnclosures(context.store, attached);
    forgetOrigin(context.store, this.path);
    return `Discarded the draft. Its text is in ${backup}.`;
  }

  private nextEditor(store: MailStore): string {
    if (this.lastEditor === undefined) return this.details.editor ?? defaultEditor(store);
    const [program = ""] = this.lastEditor.split(/\s/);
    return store.profile.get(`${basename(program)}-next`) || this.lastEditor;
  }

  private withWhereabouts(error: unknown): unknown {
    const explanation = explain(error);
    if (explanation === undefined || !existsSync(this.path)) return error;
    return new UserError(`${explanation}\nThe draft is kept in ${this.path}.`);
  }
}
