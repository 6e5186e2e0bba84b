import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { explain, UserError } from "../../base/errors.ts";
import type { Identity } from "../../profile/identities.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { guardUntrustedDirectives, runMhbuild } from "../mhbuild/mime-command.ts";
import type { QueueOptions } from "../queue/enqueue.ts";
import type { QueueEntry } from "../queue/queue.ts";
import { sendTimeOf } from "../queue/send-time.ts";
import { annotateAfterSending, warnOnFailure } from "../send/after-sending.ts";
import { holdsDecryptedText, type PgpOptions, pgpOptionsOf, withPgpOptions } from "../send/openpgp.ts";
import type { SendReport } from "../send/post.ts";
import { runSendproc, type SendContext, sendproc } from "../send/programs.ts";
import { type SendSwitches, sendSwitches } from "../send/switches.ts";
import { type Attachment, addAttachments, attachmentsOf, removeAttachments } from "./attachments.ts";
import { type DraftDetails, detailsFromRecord, toStoredOrigin } from "./details.ts";
import { DraftFile } from "./draft-file.ts";
import { backUpDraft, DraftText, readDraftBytes, rewriteDraft, withField } from "./draft-text.ts";
import { defaultEditor, type EditorRunner, editorAfter, runEditor } from "./editor.ts";
import { removeEnclosures } from "./enclosures.ts";
import { eraseDraft, refileDraft, restrictModeIfDecrypted, writeDraft } from "./files.ts";
import { withIdentity } from "./identity.ts";
import { migrateLegacyOrigin, removeLegacyOrigin } from "./legacy-origin.ts";
import { locateOriginals } from "./origin.ts";
import { DraftRecord } from "./record.ts";
import { type DraftSummary, summarize } from "./summary.ts";

/**
 * A draft from its first edit until it is sent, refiled or discarded. Its text is in its file and its origin
 * in its record, so there is nothing to save. A method that fails leaves the file as it was.
 */
export class Draft {
  /** Why the server turned it down, if it has just come back from the queue. */
  refusal: string | undefined;
  readonly file: DraftFile;
  private lastEditor: string | undefined;

  private constructor(
    path: string,
    readonly details: DraftDetails,
    private readonly record: DraftRecord | undefined,
    /** Whether we made it, and so guarded all in it that came from mail. */
    private readonly isGuarded: boolean,
  ) {
    this.file = new DraftFile(path);
  }

  /** A draft that has just been written to `path`. */
  static start(store: MailStore, path: string, details: DraftDetails): Draft {
    DraftRecord.removeStale(store, path);
    removeLegacyOrigin(store, path);
    const origin = toStoredOrigin(details.origin);
    return new Draft(path, details, origin && DraftRecord.create(store, path, origin), true);
  }

  /** Opens a kept draft. `inherited` details, from the calling program, override its record. */
  static async resume(context: MailContext, path: string, inherited: DraftDetails = {}): Promise<Draft> {
    const record = DraftRecord.find(context.store, path) ?? migrateLegacyOrigin(context.store, path);
    const usesRecord = record && !inherited.origin && !inherited.redistributed;
    const recorded = usesRecord ? await detailsFromRecord(context, record.origin) : {};
    return new Draft(
      path,
      { ...inherited, ...recorded },
      record,
      record !== undefined && !record.origin.isUnguarded,
    );
  }

  get path(): string {
    return this.file.path;
  }

  summary({ store }: MailContext): DraftSummary {
    return summarize(store, this.path, this.details);
  }

  text(): DraftText {
    return DraftText.read(this.path);
  }

  async edit(
    context: MailContext,
    editor: string = this.nextEditor(context.store),
    run?: EditorRunner,
  ): Promise<void> {
    this.file.assertNotReplaced();
    await this.reportingPathOnFailure(context, () =>
      runEditor(context, editor, this.path, this.details, run),
    );
    this.lastEditor = editor;
  }

  /** The name of a header field in this draft: one from `dist` has Resent- fields in place of the others. */
  fieldName(name: string): string {
    return this.details.redistributed ? `Resent-${name}` : name;
  }

  setField(name: string, value: string): void {
    this.rewrite((text) => withField(text, this.fieldName(name), value));
  }

  setIdentity({ store }: MailContext, identity: Identity): void {
    if (this.details.redistributed) this.setField("From", identity.mailbox);
    else this.rewrite((text) => withIdentity(store, text, identity));
  }

  setPgpOptions(options: PgpOptions): void {
    this.rewrite((text) => withPgpOptions(text, { ...pgpOptionsOf(this.text()), ...options }));
  }

  attachments({ store }: MailContext): Attachment[] {
    return attachmentsOf(store, this.text());
  }

  /** `files` are as the user typed them: relative, or starting with `~`. */
  attach({ store }: MailContext, files: readonly string[]): void {
    if (this.details.redistributed)
      throw new UserError("a redistributed message cannot be given attachments");
    const paths = files.map((file) => resolve(store.expandHome(file)));
    this.rewrite((text) => addAttachments(text, paths));
  }

  /** `indexes` count from 0, in the order of the summary. */
  detach(context: MailContext, indexes: readonly number[]): void {
    this.file.assertAsShown();
    const chosen = this.attachments(context).filter((_, index) => indexes.includes(index));
    this.rewrite((text) => removeAttachments(text, chosen));
    removeEnclosures(context.store, chosen);
  }

  /** Has mhbuild act on the directives that the user wrote. It takes the attachments into the draft. */
  async buildMime(context: MailContext, words: readonly string[]): Promise<void> {
    this.file.assertAsShown();
    await this.updateConvertFields(context);
    const before = this.attachments(context);
    try {
      if (!this.isGuarded) await guardUntrustedDirectives(context, this.path);
      await runMhbuild(context, this.path, words);
    } finally {
      this.afterFileChange();
    }
    if (this.attachments(context).length === 0) removeEnclosures(context.store, before);
  }

  /** Sends by the profile's sendproc if it has one. `words` are more switches for `send`. */
  send(context: SendContext, words: readonly string[] = []): Promise<SendReport> {
    const { store } = context;
    const program = sendproc(store);
    this.file.assertAsShown();
    return this.reportingPathOnFailure(context, async () => {
      if (!program) return this.post(context, sendSwitches(store, words));
      if (words.includes("-at")) throw new UserError(`mail that ${program} sends cannot wait in the queue`);
      const text = this.text();
      await runSendproc(context, program, words, text, this.details);
      if (!existsSync(this.path)) await this.cleanUpAfterSend(context, text, {});
      await annotateAfterSending(context, text, this.details.origin, []);
      return { text: `Sent by ${program}.` };
    });
  }

  /** Sends as the `send` command does. */
  async post(context: SendContext, switches: SendSwitches): Promise<SendReport> {
    const { postDraft } = await import("../send/post.ts");
    const { assertNotQueued, describeScheduled } = await import("../queue/enqueue.ts");
    const sendAt = sendTimeOf(switches);
    if (sendAt !== undefined) {
      await this.enqueue(context, switches, { sendAt });
      return { text: describeScheduled(sendAt), isVerbose: true };
    }
    this.file.assertAsShown();
    await this.updateConvertFields(context);
    const text = this.text();
    assertNotQueued(context.store, this.path);
    const report = await postDraft(context, text, switches, this.details);
    if (this.file.follow()) await this.cleanUpAfterSend(context, text, report);
    await annotateAfterSending(context, text, this.details.origin, switches.texts("alias"));
    return report;
  }

  /** Finishes the message and puts it in the queue, which keeps the draft from then on. */
  async enqueue(context: SendContext, switches: SendSwitches, options: QueueOptions): Promise<QueueEntry> {
    const { enqueue } = await import("../queue/enqueue.ts");
    this.file.assertAsShown();
    await this.updateConvertFields(context);
    const source = { text: this.text(), details: this.details, isGuarded: this.isGuarded };
    return enqueue(context, source, switches, options, (ciphertext) =>
      this.removeAfterSending(context.store, source.text, { ciphertext }),
    );
  }

  /** Removes a draft that is sent or queued. The backup of an encrypted one is the ciphertext, which the user can decrypt. */
  removeAfterSending(
    store: MailStore,
    text: DraftText,
    { ciphertext, fccFailed: lacksCopy }: Partial<SendReport>,
  ): void {
    if (ciphertext || (holdsDecryptedText(text.bytes) && !lacksCopy)) eraseDraft(this.path);
    if (ciphertext) writeDraft(store, this.path, { content: ciphertext });
    this.removeWithBackup(store, attachmentsOf(store, text));
  }

  /** Returns what to tell the user. */
  discard(context: MailContext): string {
    this.file.assertAsShown();
    const { attachments } = this.summary(context);
    if (holdsDecryptedText(readDraftBytes(this.path))) eraseDraft(this.path);
    const backup = this.removeWithBackup(context.store, attachments);
    return `Discarded the draft.${backup ? ` Its text is in ${backup}.` : ""}`;
  }

  /** `words` name the folders. */
  async refile(context: MailContext, words: readonly string[]): Promise<void> {
    this.file.assertAsShown();
    await refileDraft(context, this.path, words);
    if (!existsSync(this.path)) this.record?.remove();
  }

  /** `repl -convertargs` names the original by its path, which another message may have taken since. */
  private async updateConvertFields(context: MailContext): Promise<void> {
    const fields = this.text().fields.filter(({ name }) => /^nmh-mhbuild-file-/i.test(name));
    if (fields.length === 0 || !this.details.origin) return;
    const [found] = await locateOriginals(context, this.details.origin.originals);
    const path = found?.folder.files?.messagePath(found.number);
    if (!path) throw new UserError("the original has gone, so remove the draft's Nmh-mhbuild- fields");
    for (const { name, value } of fields)
      if (value !== path) this.rewrite((text) => withField(text, name, path));
  }

  private cleanUpAfterSend(
    context: MailContext,
    text: DraftText,
    report: Partial<SendReport>,
  ): Promise<void> {
    return warnOnFailure(context, "its draft was not cleared away", () =>
      this.removeAfterSending(context.store, text, report),
    );
  }

  /** Returns the backup's path, unless the draft has been erased. */
  private removeWithBackup(store: MailStore, attachments: readonly { path: string }[]): string | undefined {
    const backup = existsSync(this.path) ? backUpDraft(this.path) : undefined;
    this.record?.remove();
    removeEnclosures(store, attachments);
    return backup;
  }

  /** Called after anything that may have replaced the file. */
  private afterFileChange(context?: MailContext): void {
    const change = this.file.noteChange();
    if (!change) return;
    restrictModeIfDecrypted(this.path);
    this.record?.update(this.path);
    if (change.earlierPath)
      context?.warn(
        `another program renumbered the draft meanwhile; check it, since its earlier text is in ${change.earlierPath}`,
      );
  }

  private rewrite(change: (text: string) => string): void {
    this.file.assertAsShown();
    rewriteDraft(this.path, change);
    this.afterFileChange();
  }

  /** For work in which another program may replace the file. An error says where the draft is. */
  private async reportingPathOnFailure<Result>(
    context: MailContext,
    work: () => Promise<Result>,
  ): Promise<Result> {
    try {
      return await work().finally(() => this.afterFileChange(context));
    } catch (error) {
      const explanation = explain(error);
      if (explanation === undefined || !this.file.follow()) throw error;
      throw new UserError(`${explanation}\nThe draft is kept in ${this.path}.`);
    }
  }

  nextEditor(store: MailStore): string {
    if (this.lastEditor !== undefined) return editorAfter(store, this.lastEditor);
    return defaultEditor(store);
  }
}
