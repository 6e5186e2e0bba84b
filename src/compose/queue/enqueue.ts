// Finishing a draft's message, and putting it in the queue.

import { existsSync } from "node:fs";
import { UserError } from "../../base/errors.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import { Header } from "../../header/fields.ts";
import { findLogin } from "../../net/auth/credentials.ts";
import { isOAuth } from "../../net/auth/login.ts";
import { TRANSPORT_SWITCHES, type TransportSettings, transportSettings } from "../../net/smtp/settings.ts";
import { switchWords } from "../../profile/switches.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fccFolders } from "../addresses/recipients.ts";
import { type DraftDetails, toStoredOrigin } from "../draft/details.ts";
import type { DraftText } from "../draft/draft-text.ts";
import { textFingerprint } from "../draft/record.ts";
import { annotatesAfterSending, visibleRecipients } from "../send/after-sending.ts";
import { buildOutgoing } from "../send/outgoing.ts";
import { prepareDraft, protectionLabel } from "../send/post.ts";
import { postproc, type SendContext } from "../send/programs.ts";
import type { SendSwitches } from "../send/switches.ts";
import { type QueuedMail, QueueEntry } from "./queue.ts";
import { packDraft } from "./saved-draft.ts";
import { describeTime } from "./send-time.ts";

export interface QueueOptions extends Pick<QueuedMail, "sendAt"> {
  /** How long the reader waits before it sends. */
  delayMs?: number;
  /** Set if this process will send it, and so should ask for the password while the user is there. */
  asksForLogin?: boolean;
}

export function describeScheduled(sendAt: number): string {
  return `Queued for ${describeTime(sendAt)}. It goes only if the reader is running then, or "tmh queue -flush" runs, as from cron.`;
}

/** A kill may have left a draft's file behind after its message was queued. */
export function assertNotQueued(store: MailStore, path: string): void {
  const isOfDraft = ({ record: { source } }: QueueEntry): boolean =>
    source?.path === path && source.fingerprint === textFingerprint(path);
  const entry = QueueEntry.all(store, () => {}).find(isOfDraft);
  if (entry) throw new UserError(`${path} is in the queue already, as message ${entry.record.number}`);
}

/** A password is remembered until the program ends. An OAuth token needs no prompt, so it is fetched later. */
async function askForPassword(context: SendContext, settings: TransportSettings): Promise<void> {
  if (settings.method !== "smtp" || !settings.login || isOAuth(settings.login.mechanism)) return;
  await findLogin(context.store, { ...settings.login, host: settings.host, prompter: context });
}

/** `removeDraft` removes the draft's file once the queue has it. It gets the message, if that is encrypted. */
export async function enqueue(
  context: SendContext,
  { text, details, isGuarded }: { text: DraftText; details: DraftDetails; isGuarded: boolean },
  given: SendSwitches,
  { sendAt, delayMs, asksForLogin }: QueueOptions,
  removeDraft: (ciphertext: Buffer | undefined) => void,
): Promise<QueueEntry> {
  const { store } = context;
  const program = postproc(store);
  if (program) throw new UserError(`mail that ${program} delivers cannot wait in the queue`);
  const source = { path: text.path, fingerprint: textFingerprint(text.path) };
  const { draft, switches, options } = await prepareDraft(context, text, given, details);
  const settings = transportSettings(store, switches);
  const { sender, submissions, content } = await buildOutgoing(store, draft, { ...options, date: sendAt });
  if (asksForLogin) await askForPassword(context, settings);

  const protection = protectionLabel(options);
  const files = new Map(submissions.map((submission, index) => [`${index}`, submission.content]));
  const hasOwnCopy = submissions[0]?.content !== content;
  if (hasOwnCopy) files.set("copy", content);
  files.set("draft", await packDraft(context, text, protection === "encrypted"));
  const origin = toStoredOrigin(details.origin);
  const typed = given.given.slice(given.defaults);
  const mail: QueuedMail = {
    subject: decodedLine(new Header(content).get("subject") ?? "").trim(),
    sender: { address: sender.address, isExplicit: sender.isExplicit },
    submissions: submissions.map(({ recipients }) => [...recipients]),
    hasOwnCopy,
    protection,
    switches: typed.filter(({ name }) => name in TRANSPORT_SWITCHES).flatMap(switchWords),
    sendAt,
    delay: delayMs ? { until: Date.now() + delayMs, processId: process.pid } : undefined,
    fcc: fccFolders(draft).map((name) => `+${store.folderName(name)}`),
    origin: origin && {
      ...origin,
      annotation: annotatesAfterSending(store) ? origin.annotation : undefined,
      isUnguarded: !isGuarded,
    },
    visibleRecipients: visibleRecipients(draft, options.aliases),
    source,
  };
  return QueueEntry.add(context, mail, files, {
    check() {
      if (!existsSync(text.path) || textFingerprint(text.path) !== source.fingerprint)
        throw new UserError(`another program has just sent, changed or removed ${text.path}`);
      assertNotQueued(store, text.path);
    },
    async whileLocked(entry) {
      removeDraft(protection === "encrypted" ? content : undefined);
      entry.update({ source: undefined });
    },
  });
}
