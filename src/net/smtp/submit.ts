import { UserError } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { SendmailTransport } from "./sendmail.ts";
import type { TransportSettings } from "./settings.ts";
import type { EnvelopeSender, Submission } from "./transport.ts";
import { PartialDelivery, Rejection, type Transport, type TransportHooks } from "./transport.ts";

async function withTransport(
  store: MailStore,
  settings: TransportSettings,
  hooks: TransportHooks,
  work: (transport: Transport) => Promise<void>,
): Promise<void> {
  if (settings.method === "none") return;
  const transport =
    settings.method === "sendmail"
      ? new SendmailTransport(settings.program, store.env, hooks)
      : await (await import("./smtp.ts")).SmtpTransport.open(store, settings, hooks);
  try {
    await work(transport);
  } finally {
    transport.close();
  }
}

/** Throws unless the transport would accept every recipient. */
export function checkRecipients(
  store: MailStore,
  settings: TransportSettings,
  hooks: TransportHooks,
  sender: EnvelopeSender,
  recipients: readonly string[],
): Promise<void> {
  return withTransport(store, settings, hooks, (transport) => transport.check(sender, recipients));
}

/** Says who has the mail. */
export function describeOutcome(
  allRecipients: string[],
  delivered: readonly string[],
  uncertain: readonly string[],
): string {
  if (delivered.length + uncertain.length === 0) return "Nothing was sent.";
  const reached = new Set([...delivered, ...uncertain]);
  const groups: [string, readonly string[]][] = [
    ["It was sent to", delivered],
    ["It may have been sent to", uncertain],
    ["It was not sent to", allRecipients.filter((address) => !reached.has(address))],
  ];
  return groups.flatMap(([words, list]) => (list.length > 0 ? `${words} ${list.join(", ")}.` : [])).join(" ");
}

/** Its message says what happened, and who has the mail. */
export class SubmitFailure extends UserError {
  readonly isPermanent: boolean;

  constructor(
    override readonly cause: UserError,
    allRecipients: string[],
    readonly delivered: readonly string[],
    readonly uncertain: readonly string[],
  ) {
    super(
      `${cause.message}\n${describeOutcome(allRecipients, delivered, uncertain)}`,
      delivered.length + uncertain.length > 0 ? 1 : cause.exitCode,
    );
    this.isPermanent = cause instanceof Rejection && cause.isPermanent;
  }
}

/** Delivers to everyone, or throws SubmitFailure. */
export async function submit(
  store: MailStore,
  settings: TransportSettings,
  hooks: TransportHooks,
  { sender, submissions }: { sender: EnvelopeSender; submissions: readonly Submission[] },
): Promise<void> {
  const allRecipients = submissions.flatMap((submission) => submission.recipients);
  const delivered: string[] = [];
  try {
    await withTransport(store, settings, hooks, async (transport) => {
      await transport.check(sender, allRecipients);
      for (const submission of submissions) {
        hooks.onSubmitting?.(submission.recipients);
        await transport.send(sender, submission);
        delivered.push(...submission.recipients);
        hooks.onSubmitted?.(submission.recipients);
      }
    });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (!(error instanceof PartialDelivery)) throw new SubmitFailure(error, allRecipients, delivered, []);
    throw new SubmitFailure(error.cause, allRecipients, [...delivered, ...error.delivered], error.uncertain);
  }
}
