import { runPaced } from "../../base/coroutine.ts";
import { ConversationSearch } from "../../mail/conversation/find.ts";
import { type Folding, foldRepeats } from "../../mail/conversation/folding.ts";
import { dateLabel, foldLabel, newSubjects, shortName, subjectOf } from "../../mail/conversation/labels.ts";
import {
  type ConversationMessage,
  CopyReader,
  inReadingOrder,
  markSeen,
} from "../../mail/conversation/read.ts";
import { bodyRows, linkNotes, securityText } from "../../mail/parts/printable.ts";
import { refreshIndex, withSource } from "../../search/find/sources.ts";
import { type MessageRef, referToFile } from "../../store/reference.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";
import type { Selection } from "../core/selection.ts";
import type { Display } from "./display.ts";

function placeOf({ folder, number }: MessageRef): string {
  return safeLine(`${folder.name}:${number}`);
}

function heading(message: ConversationMessage): string {
  const { name, address, copies } = message;
  const author = address && name.toLowerCase() !== address ? `${shortName(message)} <${address}>` : name;
  return `== ${author}, ${dateLabel(message)} (${copies.map(({ reference }) => placeOf(reference)).join(", ")})`;
}

/** The message's text is indented, so that it cannot imitate a heading, a verdict or a fold. */
function bodyOf(
  message: ConversationMessage,
  { folds }: Folding,
  messages: readonly ConversationMessage[],
  columns: number | undefined,
): string[] {
  const rowsOf = (start: number, end?: number): string[] =>
    bodyRows(message.lines.slice(start, end), true, columns);
  const rows = [
    ...folds.flatMap((fold, index) => [
      ...rowsOf(folds[index - 1]?.end ?? 0, fold.start),
      `[${foldLabel(fold, messages)}]`,
    ]),
    ...rowsOf(folds.at(-1)?.end ?? 0),
  ];
  const numbers = new Set(rows.join("\n").match(/(?<=\[)\d+(?=\])/g));
  const notes = linkNotes(message.links.filter(({ number }) => numbers.has(`${number}`)));
  return [...rows, ...notes.map((note) => `  ${note}`)].map((row) => row.trimEnd());
}

async function findConversation(context: CommandContext, start: MessageRef): Promise<MessageRef[]> {
  const folders = AccountFolders.ignoringErrors(context.store);
  const search = new ConversationSearch(context, start, (name) => folders.isJunk(name));
  if (!start.folder.files) return search.complete([]);
  const found = await withSource(
    context,
    (file) => refreshIndex(context, file),
    (source) => search.inFolders(source),
  );
  return search.complete(found);
}

/** Prints the conversation of each selected message once, and takes its messages out of the unseen sequences. */
export async function showConversations(
  context: CommandContext,
  display: Display,
  { folder, numbers }: Selection,
): Promise<void> {
  const copyReader = new CopyReader(context);
  const printed = new Set<string>();
  for (const number of numbers) {
    const start = referToFile(folder, number);
    if (printed.has(placeOf(start))) continue;
    const references = await findConversation(context, start);
    const messages = inReadingOrder(await copyReader.read(references));
    const foldings = await runPaced(foldRepeats(messages), context.pacer);
    const subjects = newSubjects(messages);
    const sections = messages.map((message, index) => {
      const subject = subjects[index] ? `Subject: ${subjects[index]}\n` : "";
      const body = bodyOf(message, foldings[index] as Folding, messages, display.wrapColumns);
      return `\n${heading(message)}\n${securityText(message.security)}${subject}${body.join("\n")}\n`;
    });
    const title = messages.slice(0, 1).map(subjectOf);
    await display.add(`${printed.size > 0 ? "\n\n" : ""}Conversation: ${title}\n${sections.join("")}`);
    for (const reference of references) printed.add(placeOf(reference));
    markSeen(context.store, references);
  }
  await display.flush();
}
