import { attempt, UserError } from "../../base/errors.ts";
import { attachField } from "../../draft/attachments.ts";
import { addFields } from "../../draft/draft-text.ts";
import { type Digest, digestText, forwardedText, stuffDashes } from "../../draft/encapsulate.ts";
import { encloseParts } from "../../draft/enclosures.ts";
import { currentDateText } from "../../draft/stamp.ts";
import { fillTemplate, withBody } from "../../draft/template.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { readFormat } from "../../store/formats.ts";
import type { StoredMessage } from "../../store/message.ts";
import { decodeText } from "../../text/charset.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";
import { compose, selectedOrigin } from "./compose.ts";
import {
  headerForTemplate,
  messageInFile,
  quoting,
  switchComponents,
  withMessagesAttached,
} from "./original.ts";
import { quoteMessage } from "./quote.ts";
import {
  ADDRESS_SWITCHES,
  ANNOTATE_SWITCHES,
  BUILD_SWITCH,
  COMPOSE_SWITCHES,
  DEFAULT_WIDTH,
  QUOTE_SWITCHES,
  SUBJECT_SWITCH,
} from "./switches.ts";

/** The context file keeps the last issue and volume of each digest. */
function nextDigest({ store }: CommandContext, args: Arguments): Digest | undefined {
  const name = args.text("digest");
  if (name === undefined) return undefined;
  const last = (what: string): number => Number(store.context.get(`digest-${what}-${name}`)) || 0;
  const issue = args.integer("issue") ?? last("issue") + 1;
  const volume = args.integer("volume") ?? (last("volume") || 1);
  store.context.set(`digest-issue-${name}`, String(issue));
  store.context.set(`digest-volume-${name}`, String(volume));
  return { name, issue, volume };
}

function forwardHeader(
  context: CommandContext,
  args: Arguments,
  message: StoredMessage,
  number?: number,
  digest?: Digest,
): string {
  const format = readFormat(context.store, args.text("form") ?? (digest ? "digestcomps" : "forwcomps"));
  return fillTemplate(context.store, format, {
    header: headerForTemplate(context, args, message),
    components: { ...switchComponents(args), digest: digest?.name, "nmh-date": currentDateText() },
    width: args.integer("width") ?? DEFAULT_WIDTH,
    number: digest?.issue ?? number,
    current: digest?.volume,
  });
}

function sourceOf(message: StoredMessage): string {
  return decodeText(attempt(`read ${message.label}`, () => message.readAll())).replace(/\r\n?/g, "\n");
}

/** The text of each message, and Attach fields for what that text leaves out. */
async function inlined(
  context: CommandContext,
  args: Arguments,
  messages: readonly StoredMessage[],
  filter: Filter | undefined,
): Promise<{ texts: string[]; fields: string[] }> {
  const { store, pacer } = context;
  const texts: string[] = [];
  const paths: string[] = [];
  for (const message of messages) {
    const header = headerForTemplate(context, args, message);
    texts.push(filter ? await quoteMessage(context, filter, message, header) : sourceOf(message));
    if (filter || context.view) paths.push(...(await encloseParts(store, message, pacer)));
    if (pacer.due) await pacer.pause({ label: "Forwarding", done: texts.length, total: messages.length });
  }
  return { texts, fields: paths.map(attachField) };
}

function forwardFile(context: CommandContext, args: Arguments, file: string): Promise<number> {
  if (args.folder || args.words.length > 0) throw new UserError("can't mix files and folders/msgs");
  const message = messageInFile(context, file);
  const quoted = sourceOf(message);
  return compose(context, args, Buffer.from(withBody(forwardHeader(context, args, message), quoted)), {
    quoted,
  });
}

export const forw = defineCommand({
  summary: "Forward messages.",
  usage: "[+folder] [msgs]",
  switches: {
    ...ADDRESS_SWITCHES,
    subject: SUBJECT_SWITCH,
    ...QUOTE_SWITCHES,
    dashstuffing: { negatable: true, help: "mark lines that start with a dash, for burst" },
    digest: { argument: "list", help: "make an issue of this digest, with digestcomps" },
    issue: { argument: "number", help: "the digest's issue" },
    volume: { argument: "number", help: "the digest's volume" },
    ...ANNOTATE_SWITCHES,
    ...COMPOSE_SWITCHES,
    build: BUILD_SWITCH,
  },
  async run(context, args) {
    const file = args.text("file");
    if (file !== undefined) return forwardFile(context, args, file);
    const filter = quoting(context, args, "mhl.forward");
    const selection = selectMessages(context, chooseFolder(context, args.folder), args.words, "cur");
    const { folder, numbers } = selection;
    const messages = numbers.toArray().map((number) => folder.message(number));
    const digest = nextDigest(context, args);
    let text = forwardHeader(context, args, messages[0] as StoredMessage, numbers.first, digest);

    let quoted = "";
    if (filter === "mime") {
      text = withMessagesAttached(
        context,
        args,
        text,
        messages,
        `forwarded message${numbers.size > 1 ? "s" : ""}`,
      );
    } else {
      const { texts, fields } = await inlined(context, args, messages, filter);
      const enclosed = args.flag("dashstuffing") === false ? texts : texts.map(stuffDashes);
      quoted = digest ? digestText(enclosed, digest, filter !== undefined) : forwardedText(enclosed);
      text = withBody(addFields(text, fields), quoted);
    }
    recordUse(context, selection, { current: numbers.first });
    const origin = selectedOrigin(context, args, selection, "Forwarded");
    return compose(context, args, Buffer.from(text), { origin, quoted });
  },
});
