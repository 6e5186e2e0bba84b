import { randomBytes } from "node:crypto";
import { UserError } from "../../base/errors.ts";
import { Aliases } from "../../draft/aliases.ts";
import { DraftText } from "../../draft/draft-text.ts";
import { type BuildOptions, buildForPost, buildOutgoing, senderOf } from "../../draft/outgoing.ts";
import { Header } from "../../header/fields.ts";
import { Region } from "../../mime/region.ts";
import { readFilter } from "../../store/formats.ts";
import { User } from "../../store/user.ts";
import { deliver } from "../../transport/outgoing/submit.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import type { DraftDetails } from "../writing/draft.ts";
import { quoteMessage } from "../writing/quote.ts";
import { DEFAULT_WIDTH, type SEND_SWITCHES } from "../writing/switches.ts";
import { annotateOriginal, fileCopies, retireSentDraft } from "./after-sending.ts";
import { runPostproc } from "./send-programs.ts";
import { transportHooks, transportSettings, withSenderSwitches } from "./transport-options.ts";

type SendArguments = Arguments<keyof typeof SEND_SWITCHES>;

export interface SendReport {
  /** What happened, such as "Sent to ana@example.org. Filed in +outbox." */
  text: string;
  /** Set if even a shell, where success is silent, should show it. */
  isWanted?: boolean;
}

/** Up to this many recipients are named in a report of one line. */
const MAX_NAMED_RECIPIENTS = 3;

function idDomain({ store }: CommandContext, args: SendArguments): BuildOptions["idDomain"] {
  const style = args.text("messageid");
  if (args.flag("msgid") === false) return false;
  if (style === undefined) return undefined;
  if (style === "localname") return new User(store).host;
  if (style === "random") return randomBytes(9).toString("hex");
  throw new UserError(`bad argument -messageid ${style}: expected localname or random`);
}

function blindCopyFilter(context: CommandContext, args: SendArguments): BuildOptions["filterBlindCopy"] {
  const name = args.text("filter");
  if (name === undefined) return undefined;
  const filter = readFilter(context.store, name);
  return (message) => quoteMessage(context, filter, Region.holding("draft", message), new Header(message));
}

function nameRecipients(addresses: readonly string[]): string {
  if (addresses.length <= MAX_NAMED_RECIPIENTS) return addresses.join(", ");
  return `${addresses[0]} and ${addresses.length - 1} others`;
}

async function post(
  context: CommandContext,
  draft: DraftText,
  args: SendArguments,
  options: BuildOptions,
): Promise<SendReport> {
  const { store } = context;
  const postproc = store.profile.get("postproc");
  if (postproc) {
    const message = buildForPost(store, draft, options);
    await runPostproc(context, postproc, args, message, options.redistributed !== undefined);
    await retireSentDraft(context, draft);
    return { text: `Sent by ${postproc}.` };
  }

  const settings = transportSettings(context, args);
  const mail = await buildOutgoing(store, draft, options);
  context.pacer.report({ label: "Sending", done: 0 });
  await deliver(store, settings, transportHooks(context, args), mail);
  await retireSentDraft(context, draft);
  const folders = await fileCopies(context, draft, mail.content);
  const filed = folders.length > 0 ? ` Filed in ${folders.join(", ")}.` : "";
  if (settings.method === "none")
    return { text: `Nothing was sent, since mts is none.${filed}`, isWanted: true };
  const recipients = nameRecipients(mail.parcels.flatMap((parcel) => parcel.recipients));
  return { text: `Sent to ${recipients}.${filed}`, isWanted: args.flag("verbose") || args.flag("watch") };
}

/** Sends a draft and retires it, or throws and leaves it untouched. `given` are the switches of `send`. */
export async function sendDraft(
  context: CommandContext,
  path: string,
  details: DraftDetails,
  given: Arguments,
): Promise<SendReport> {
  const { store } = context;
  const draft = DraftText.read(path);
  const aliases = Aliases.load(store, given.texts("alias"));
  const args: SendArguments = withSenderSwitches(store.profile, given, senderOf(draft, aliases).address);
  const report = await post(context, draft, args, {
    aliases,
    redistributed: details.redistributed,
    width: args.integer("width") ?? DEFAULT_WIDTH,
    idDomain: idDomain(context, args),
    mimeBlindCopy: args.flag("mime"),
    filterBlindCopy: blindCopyFilter(context, args),
  });
  await annotateOriginal(context, draft, details.origin, aliases);
  return report;
}
