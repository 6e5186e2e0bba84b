// Sending one draft, and what follows from it.
import { randomBytes } from "node:crypto";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Environment } from "../../base/environment.ts";
import { explain, UserError } from "../../base/errors.ts";
import { envelopeAddress, fccFolders, isVisible, recipientsOf } from "../../draft/addressees.ts";
import { Aliases } from "../../draft/aliases.ts";
import { attachmentsOf } from "../../draft/attachments.ts";
import { DraftText, retireDraft } from "../../draft/draft-text.ts";
import { removeEnclosures } from "../../draft/enclosures.ts";
import { annotateOrigin, type Origin, recallOrigin, rememberOrigin } from "../../draft/origin.ts";
import { type BuildOptions, buildForPost, buildOutgoing, senderOf } from "../../draft/outgoing.ts";
import { properAddress } from "../../header/address.ts";
import { Region } from "../../mime/region.ts";
import { readFilter } from "../../store/formats.ts";
import { Identity } from "../../store/identity.ts";
import { commandLineOf } from "../../store/program-entry.ts";
import { deliver } from "../../transport/outgoing/deliver.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { runForOutput, runOnTerminal } from "../core/programs.ts";
import { quoteMessage } from "./quote.ts";
import { DEFAULT_WIDTH, EXISTING_DRAFT_SWITCHES, type SEND_SWITCHES } from "./switches.ts";
import { transportHooks, transportSettings, withSenderSwitches } from "./transport-options.ts";

type SendArguments = Arguments<keyof typeof SEND_SWITCHES>;

export interface Sendable {
  readonly path: string;
  readonly origin?: Origin;
  /** For a draft from `dist`, the message as it was then. */
  readonly redistributed?: Buffer;
}

/** Switches of `send` that post(8) does not have. */
const NOT_FOR_POST = [...Object.keys(EXISTING_DRAFT_SWITCHES), "push", "forward"];
/** Up to this many recipients are named in a report of one line. */
const MAX_NAMED_RECIPIENTS = 3;

function idDomain({ store }: CommandContext, args: SendArguments): BuildOptions["idDomain"] {
  const style = args.text("messageid");
  if (args.flag("msgid") === false) return false;
  if (style === undefined) return undefined;
  if (style === "localname") return new Identity(store).host;
  if (style === "random") return randomBytes(9).toString("hex");
  throw new UserError(`bad argument -messageid ${style}: expected localname or random`);
}

/** Runs the user's own sendproc or postproc, and throws if that fails. */
async function runSender(
  context: CommandContext,
  entry: string,
  words: string[],
  env?: Environment,
): Promise<void> {
  const commandLine = commandLineOf(entry, words);
  // The reader's screen would cover what the program prints, so that is collected there.
  const { failure } = await (context.view
    ? context.lendTerminal(() => runForOutput(context, commandLine, { env }))
    : runOnTerminal(context, commandLine, { env }));
  if (failure) throw new UserError(`${entry} ${failure}`);
}

async function runPostproc(
  context: CommandContext,
  entry: string,
  args: SendArguments,
  message: Buffer,
  isDist: boolean,
): Promise<void> {
  const { store } = context;
  const switches = args.given
    .filter(({ name }) => !NOT_FOR_POST.includes(name))
    .flatMap(({ name, negated, value }) => [
      `-${negated ? "no" : ""}${name}`,
      ...(value === undefined ? [] : [value]),
    ]);
  const aliases = store.profile.words("Aliasfile").flatMap((file) => ["-alias", file]);
  const directory = mkdtempSync(join(store.env.TMPDIR || tmpdir(), "tmh-"));
  try {
    const file = join(directory, "draft");
    writeFileSync(file, message);
    await runSender(context, entry, [
      "-library",
      store.root,
      ...switches,
      ...aliases,
      ...(isDist ? ["-dist"] : []),
      file,
    ]);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

/** Once the mail has gone, a failure is only a warning: an error would invite sending it again. */
async function afterSending(context: CommandContext, what: string, step: () => unknown): Promise<boolean> {
  try {
    await step();
    return true;
  } catch (error) {
    context.warn(`the mail was sent, but ${what}: ${explain(error) ?? error}`);
    return false;
  }
}

async function finish(
  context: CommandContext,
  draft: DraftText,
  given: Origin | undefined,
  aliases: () => Aliases,
): Promise<void> {
  const { store } = context;
  await afterSending(context, "the original was not annotated", async () => {
    const origin = given ?? recallOrigin(store, draft);
    rememberOrigin(store, draft.path, undefined);
    if (!origin?.annotation) return;
    // The original may be forwarded one day, annotations and all, so blind recipients stay out of them.
    const visible = recipientsOf(draft, aliases()).filter(isVisible);
    const addresses = visible.map(({ address }) => properAddress(address));
    for (const problem of await annotateOrigin(origin, addresses, context.pacer)) context.warn(problem);
  });
  if (existsSync(draft.path)) return;
  const attached = attachmentsOf(store, draft).map(({ path }) => path);
  await afterSending(context, "its enclosures remain", () => removeEnclosures(store, attached));
}

async function fileCopies(context: CommandContext, draft: DraftText, content: Buffer): Promise<string> {
  const filed: string[] = [];
  for (const folder of fccFolders(draft)) {
    const file = (): number => context.store.ensureFolder(folder).add(content);
    if (await afterSending(context, `no copy was filed in ${folder}`, file)) filed.push(folder);
  }
  return filed.length > 0 ? ` Filed in ${filed.join(", ")}.` : "";
}

function nameRecipients([first, ...others]: string[]): string {
  const named =
    others.length < MAX_NAMED_RECIPIENTS ? ["", ...others].join(", ") : ` and ${others.length} others`;
  return first + named;
}

export interface SendReport {
  /** What happened, such as "Sent to ana@example.org. Filed in +outbox." */
  text: string;
  /** Whether even a shell, where success is silent, should show it. */
  isWanted: boolean;
}

/** Sends a draft and retires it, or throws and leaves it untouched. */
export async function sendDraft(
  context: CommandContext,
  sendable: Sendable,
  given: Arguments,
): Promise<SendReport> {
  const { store } = context;
  const { path, origin, redistributed } = sendable;
  const draft = DraftText.read(path);
  const aliases = Aliases.load(store, given.texts("alias"));
  const args: SendArguments = withSenderSwitches(store.profile, given, senderOf(draft, aliases).address);
  const filter = args.text("filter");
  const options: BuildOptions = {
    aliases,
    redistributed,
    width: args.integer("width") ?? DEFAULT_WIDTH,
    idDomain: idDomain(context, args),
    mimeBlindCopy: args.flag("mime"),
    filterBlindCopy:
      filter === undefined
        ? undefined
        : (message) => quoteMessage(context, readFilter(store, filter), Region.holding(path, message)),
  };
  const retire = (): Promise<boolean> => afterSending(context, "its draft remains", () => retireDraft(path));

  const postproc = store.profile.get("postproc");
  let report: SendReport = { text: `Sent by ${postproc}.`, isWanted: false };
  if (postproc) {
    await runPostproc(
      context,
      postproc,
      args,
      buildForPost(store, draft, options),
      redistributed !== undefined,
    );
    await retire();
  } else {
    const settings = transportSettings(context, args);
    const mail = await buildOutgoing(store, draft, options);
    context.pacer.report({ label: "Sending", done: 0 });
    await deliver(store, settings, transportHooks(context, args), mail);
    await retire();
    const hasLeft = settings.method !== "none";
    const everyone = recipientsOf(draft, aliases).map(({ address }) => envelopeAddress(address));
    const outcome = hasLeft ? `Sent to ${nameRecipients(everyone)}.` : "Nothing was sent, since mts is none.";
    report = {
      text: outcome + (await fileCopies(context, draft, mail.content)),
      isWanted: !hasLeft || !!args.flag("verbose") || !!args.flag("watch"),
    };
  }
  await finish(context, draft, origin, () => aliases);
  return report;
}

/** Leaves the sending to the profile's sendproc, and annotates if that succeeds. */
export async function sendWithProgram(
  context: CommandContext,
  { path, origin }: Sendable,
  entry: string,
  words: readonly string[],
  env: Environment,
): Promise<SendReport> {
  const draft = DraftText.read(path);
  // A sendproc that ends by running `send` must not annotate as well.
  await runSender(context, entry, [...words, path], { ...env, mhannotate: undefined });
  await finish(context, draft, origin, () => Aliases.load(context.store, []));
  return { text: `Sent by ${entry}.`, isWanted: false };
}
