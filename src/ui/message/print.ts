import { UserError } from "../../base/errors.ts";
import { selectInFolders } from "../../commands/core/selection.ts";
import { layOut } from "../../format/mhl/layout.ts";
import { bodyText, securityText } from "../../mail/parts/printable.ts";
import { readMessage } from "../../mime/read.ts";
import type { TextForm } from "../../mime/text/alternatives.ts";
import { formatHost } from "../../store/formats.ts";
import type { StoredMessage } from "../../store/message.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runForOutput } from "../../system/programs.ts";
import { decodeText } from "../../text/charset.ts";
import { safeLine } from "../../text/safe.ts";
import type { ReaderContext } from "../context.ts";
import { headerFilter } from "./header-lines.ts";

/** Fits a page of A4 or letter paper at ten characters to the inch. */
const PAGE_COLUMNS = 76;

async function pageOf(
  context: ReaderContext,
  message: StoredMessage,
  form: TextForm | undefined,
): Promise<string> {
  const { store, pacer } = context;
  const readable = await readMessage(message, { pacer, form, gpg: context });
  const { header, security } = readable;
  const heading = layOut(headerFilter(store, context.warn), formatHost(store), { header }, PAGE_COLUMNS);
  return `${securityText(security)}${heading.trimEnd()}\n\n${bodyText(readable, PAGE_COLUMNS)}`;
}

/** Prints the readable text of messages as one job, each on a new page. */
export async function printMessages(
  context: ReaderContext,
  folder: string | undefined,
  specs: string[],
): Promise<void> {
  const { reader, store } = context;
  const program = store.profile.get("printproc") || "lpr";
  const messages = selectInFolders(context, folder, specs).flatMap((selection) =>
    [...selection.numbers].map((number) => selection.folder.message(number)),
  );
  const what = messages.length === 1 ? "the message" : `${messages.length} messages`;
  if (!(await context.confirm(`Print ${what} with ${program}?`))) return;

  const pages: string[] = [];
  for (const [done, message] of messages.entries()) {
    if (context.pacer.due) await context.pacer.pause({ label: "Printing", done, total: messages.length });
    const isOnScreen = message.label === reader.message?.readable.root.body.label;
    pages.push(await pageOf(context, message, isOnScreen ? reader.message?.form : undefined));
  }
  const { failure, output } = await runForOutput(context, commandLineOf(program, []), {
    input: pages.join("\f"),
  });
  if (failure) throw new UserError(`${program} ${failure}`);
  reader.say(`Printed ${what}. ${safeLine(decodeText(output))}`.trim());
}
