// Messages in the body of a forward.
import { attempt, UserError } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { StoredMessage } from "../../store/message.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runForOutput } from "../../system/programs.ts";
import { decodeText } from "../../text/charset.ts";
import { encloseParts } from "../draft/enclosures.ts";
import { type Digest, digestText, forwardedText, stuffDashes } from "./encapsulate.ts";
import { formatWithMhl, guardedQuote, type Original, type QuoteFilter } from "./quote.ts";

interface ForwardOptions {
  /** Undefined to forward each message as it is stored. */
  quoteFilter: QuoteFilter | undefined;
  digest: Digest | undefined;
  stuffsDashes: boolean;
  /** The directory that has each message as a file under its `name`, if there is one. */
  directory: string | undefined;
}

/** The next issue of a digest, unless its numbers are given. The context keeps the last of each. */
export function nextDigest({ context }: MailStore, name: string, given: Partial<Digest>): Digest {
  const last = (what: string): number => Number(context.get(`digest-${what}-${name}`)) || 0;
  const issue = given.issue ?? last("issue") + 1;
  const volume = given.volume ?? (last("volume") || 1);
  context.set(`digest-issue-${name}`, String(issue));
  context.set(`digest-volume-${name}`, String(volume));
  return { name, issue, volume };
}

export function sourceOf(message: StoredMessage): string {
  return decodeText(attempt(`read ${message.label}`, () => message.readAll())).replace(/\r\n?/g, "\n");
}

/** As nmh does, has the user's mhlproc lay out and enclose all the messages in one run. Undefined if there is none. */
async function encapsulateByMhlproc(
  context: MailContext,
  originals: readonly Original[],
  options: ForwardOptions,
): Promise<string | undefined> {
  const { quoteFilter, digest, stuffsDashes, directory } = options;
  const entry = quoteFilter?.mhl.mhlproc?.entry;
  if (!quoteFilter || !entry || !directory) return undefined;
  const words = [
    ...["-forwall", "-form", quoteFilter.filter.fileName],
    ...(digest ? ["-digest", digest.name, "-issue", `${digest.issue}`, "-volume", `${digest.volume}`] : []),
    ...(stuffsDashes ? [] : ["-nodashstuffing"]),
    ...originals.flatMap(({ name }) => name ?? []),
  ];
  const { output, failure } = await runForOutput(context, commandLineOf(entry, words), { cwd: directory });
  if (failure) throw new UserError(`${entry} ${failure}`);
  return decodeText(output);
}

async function encapsulate(
  context: MailContext,
  originals: readonly Original[],
  options: ForwardOptions,
): Promise<string> {
  const { pacer } = context;
  const { quoteFilter, digest, stuffsDashes } = options;
  const texts: string[] = [];
  for (const original of originals) {
    const text = quoteFilter
      ? await formatWithMhl(context, { ...original, purpose: "forward" }, quoteFilter)
      : sourceOf(original.message);
    texts.push(stuffsDashes ? stuffDashes(text) : text);
    if (pacer.due) await pacer.pause({ label: "Forwarding", done: texts.length, total: originals.length });
  }
  return digest ? digestText(texts, digest, quoteFilter !== undefined) : forwardedText(texts);
}

/** The messages as text for a draft, in the form that burst takes apart. */
export async function forwardedBody(
  context: MailContext,
  originals: readonly Original[],
  options: ForwardOptions,
): Promise<string> {
  const text =
    (await encapsulateByMhlproc(context, originals, options)) ??
    (await encapsulate(context, originals, options));
  return guardedQuote(text, options.quoteFilter?.filter);
}

/** Saves what the text of the messages leaves out, and returns the files to attach. */
export async function forwardedFiles(
  context: MailContext,
  originals: readonly Original[],
): Promise<string[]> {
  const { pacer } = context;
  const paths: string[] = [];
  for (const [done, { message }] of originals.entries()) {
    paths.push(...(await encloseParts(context, message)));
    if (pacer.due) await pacer.pause({ label: "Forwarding", done, total: originals.length });
  }
  return paths;
}
