// How repl, forw and dist take in the messages that they work on.

import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { attempt } from "../../base/errors.ts";
import { packageRoot } from "../../base/package.ts";
import { attachField } from "../../draft/attachments.ts";
import { addFields } from "../../draft/draft-text.ts";
import { encloseMessage } from "../../draft/enclosures.ts";
import { readableHeader } from "../../draft/readable-header.ts";
import { withBody } from "../../draft/template.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import type { Header } from "../../header/fields.ts";
import { readFilter } from "../../store/formats.ts";
import { MessageFile, readHead, type StoredMessage } from "../../store/message.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { isForFrontEnd } from "./compose.ts";
import type { QUOTE_SWITCHES } from "./switches.ts";

type QuoteArguments = Arguments<keyof typeof QUOTE_SWITCHES>;

/** The arguments of a repeatable switch, as one component. */
export function listOf(args: Arguments, name: string): string | undefined {
  return args.texts(name).join(", ") || undefined;
}

/** The components of forwcomps and distcomps that come from the command line. */
export function switchComponents(args: Arguments): Record<string, string | undefined> {
  return {
    "nmh-from": listOf(args, "from"),
    "nmh-to": listOf(args, "to"),
    "nmh-cc": listOf(args, "cc"),
    "nmh-subject": args.text("subject"),
    fcc: listOf(args, "fcc"),
  };
}

export function messageInFile({ store }: CommandContext, name: string): MessageFile {
  return new MessageFile(resolve(store.expandHome(name)));
}

/** Undefined for a message that is not a file of its own. */
export function pathOf(message: StoredMessage): string | undefined {
  return message instanceof MessageFile ? message.label : undefined;
}

export function headerForTemplate(context: CommandContext, args: Arguments, message: StoredMessage): Header {
  const { header } = attempt(`read ${message.label}`, () => readHead(message));
  return isForFrontEnd(context, args) ? header : readableHeader(header);
}

/** The last of -format, -filter and -mime decides. The reader's default is -format. */
export function quoting(
  { store, view }: CommandContext,
  args: QuoteArguments,
  defaultFilter: string,
): Filter | "mime" | undefined {
  const given = args.flag("mime") ? args.last("mime", "format", "filter") : args.last("format", "filter");
  if (given?.name === "mime" || (given?.negated && args.flag("mime"))) return "mime";
  if (given) return given.negated ? undefined : readFilter(store, given.value ?? defaultFilter);
  if (!view) return undefined;
  // Not an installed nmh's filter, which cuts words and links at 80 columns.
  const own = join(store.root, defaultFilter);
  return readFilter(store, existsSync(own) ? own : join(packageRoot, "etc", defaultFilter));
}

/** Attaches whole messages. A front end gets mhbuild's directive instead, as it would from nmh. */
export function withMessagesAttached(
  context: CommandContext,
  args: Arguments,
  draft: string,
  messages: readonly StoredMessage[],
  description: string,
): string {
  const paths = messages.flatMap((message) => pathOf(message) ?? []);
  const [first] = paths;
  if (first && !args.flag("file") && isForFrontEnd(context, args)) {
    const numbers = paths.map((path) => basename(path)).join(" ");
    return withBody(draft, `#forw [${description}] +${dirname(first)} ${numbers}\n`);
  }
  return addFields(
    draft,
    messages.map((message) => attachField(encloseMessage(context.store, message))),
  );
}
