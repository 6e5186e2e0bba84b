import { explainOrThrow } from "../../base/errors.ts";
import { properAddress } from "../../header/address.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import { LEFT_OUT_FIELD } from "../../header/field-names.ts";
import { Header } from "../../header/fields.ts";
import { type Account, readAccounts } from "../../net/accounts/accounts.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { decodeUserFile } from "../../text/charset.ts";
import { safeLine, safeText } from "../../text/safe.ts";
import { Aliases } from "../addresses/aliases.ts";
import {
  addressesIn,
  envelopeAddress,
  fccFolders,
  type Recipient,
  recipientsOf,
  resentPrefix,
} from "../addresses/recipients.ts";
import { routeProblemOf } from "../send/account-route.ts";
import { pgpOptionsOf } from "../send/openpgp.ts";
import { sendSwitches } from "../send/switches.ts";
import { type Attachment, attachmentsOf } from "./attachments.ts";
import type { DraftDetails } from "./details.ts";
import { DraftText, readDraftBytes, unfold } from "./draft-text.ts";
import { unguardedBody } from "./guard.ts";
import { identityOfAccount } from "./identity.ts";

/** A draft as it would be sent. Every string in it is safe to print. */
export interface DraftSummary {
  from: string;
  /** After aliases, once each. */
  recipients: { field: Recipient["field"]; address: string }[];
  /** The folders that get a copy, each with its `+`. */
  fcc: string[];
  subject: string;
  attachments: Pick<Attachment, "name" | "path" | "size">[];
  text: string;
  /** Likely mistakes, a sentence each. */
  warnings: string[];
}

const GUESSED_CHARSET = "The draft is not UTF-8, so its charset is a guess. Check its accents.";
const MENTIONS_ATTACHMENT = /\b(attach(ed|ing|ments?)?|enclosed)\b/i;
const QUOTED_LINE = /^[ \t]*>.*/gm;
const SIGNATURE_OR_FORWARD = /^(-- |-{7} Forwarded Messages?)$/m;

function displayValue(value: string | undefined): string {
  return decodedLine(unfold(value ?? "")).trim();
}

/** Runs `work`, and turns a user error into a warning. */
function orWarning<Result>(warnings: string[], work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    const explanation = explainOrThrow(error);
    warnings.push(explanation);
    return undefined;
  }
}

function recipientWarnings(recipients: readonly Recipient[]): string[] {
  if (recipients.length === 0) return ["There is no recipient."];
  const local = recipients.filter(({ address }) => !address.host);
  return local.map(({ address }) => `${address.mailbox} is not an alias, and has no @domain.`);
}

function attachmentWarnings({ body }: DraftText, attachments: readonly Attachment[]): string[] {
  const [userText = ""] = body.split(SIGNATURE_OR_FORWARD);
  const mentionsMissing =
    attachments.length === 0 && MENTIONS_ATTACHMENT.test(userText.replace(QUOTED_LINE, ""));
  if (mentionsMissing) return ["The text mentions an attachment, but there is none."];
  return attachments.flatMap(({ path, problem }) => (problem ? `${path}: ${problem}.` : []));
}

/** Editing From by hand leaves the Fcc of the account that the draft was begun in. */
function fccWarnings(store: MailStore, draft: DraftText, sender: Account): string[] {
  const folders = AccountFolders.ignoringErrors(store);
  return fccFolders(draft).flatMap((folder) => {
    const holder = folders.ownerOf(store.folderName(folder));
    if (!holder?.sync || holder.name === sender.name) return [];
    return `The copy in ${folder} goes to ${holder.name}'s server, but this is from ${sender.name}'s address.`;
  });
}

function senderWarnings(
  store: MailStore,
  draft: DraftText,
  aliases: Aliases,
  writtenTo: string | undefined,
): string[] {
  const [author] = addressesIn(draft, `${resentPrefix(draft)}from`, aliases);
  if (!author) return ["There is no From address."];
  const sender = envelopeAddress(author).toLowerCase();
  const account = readAccounts(store).find(
    (candidate) => identityOfAccount(store, candidate)?.address === sender,
  );
  const route = account && routeProblemOf(store, account);
  const differs = writtenTo !== undefined && sender !== writtenTo;
  return [
    ...(differs ? [`The original was written to ${writtenTo}, but this is from another address.`] : []),
    ...(route && !route.mayWork ? [`The ${route.text}.`] : []),
    ...(account ? fccWarnings(store, draft, account) : []),
  ];
}

/** Never fails on what the user wrote: a mistake becomes a warning. */
export function summarize(
  store: MailStore,
  path: string,
  { redistributed, origin }: DraftDetails,
): DraftSummary {
  const warnings: string[] = [];
  const bytes = readDraftBytes(path);
  const draft = orWarning(warnings, () => new DraftText(path, bytes));
  if (!draft) {
    const text = safeText(decodeUserFile(bytes));
    return {
      from: "",
      recipients: [],
      fcc: [],
      subject: "",
      attachments: [],
      text,
      warnings: warnings.map(safeLine),
    };
  }

  const recipients = orWarning(warnings, () => {
    const aliases = Aliases.load(store, sendSwitches(store).texts("alias"));
    warnings.push(...senderWarnings(store, draft, aliases, origin?.writtenTo));
    return recipientsOf(draft, aliases);
  });
  const subject = displayValue(
    redistributed ? new Header(redistributed).get("subject") : draft.named("subject")[0]?.value,
  );
  const attachments = attachmentsOf(store, draft);
  if (recipients) warnings.push(...recipientWarnings(recipients));
  for (const { value } of draft.named(LEFT_OUT_FIELD.toLowerCase())) {
    warnings.push(`Left out: ${value}`);
  }
  orWarning(warnings, () => pgpOptionsOf(draft));
  if (draft.hasGuessedCharset) warnings.push(GUESSED_CHARSET);
  if (!subject && !redistributed) warnings.push("There is no subject.");
  if (!/^multipart/i.test(draft.named("content-type")[0]?.value ?? "")) {
    warnings.push(...attachmentWarnings(draft, attachments));
  }
  return {
    from: displayValue(draft.named(`${resentPrefix(draft)}from`)[0]?.value),
    recipients: (recipients ?? []).map(({ field, address }) => ({
      field,
      address: displayValue(properAddress(address)),
    })),
    fcc: fccFolders(draft).map(safeLine),
    subject,
    attachments: attachments.map(({ name, path, size }) => ({
      name: safeLine(name),
      path: safeLine(path),
      size,
    })),
    text: safeText(unguardedBody(draft)),
    warnings: warnings.map(safeLine),
  };
}
