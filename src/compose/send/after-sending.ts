// Fcc and annotation. The mail has been sent, so a failure is only a warning: after an error the user might send
// it again.

import { explain, readOr } from "../../base/errors.ts";
import { properAddress } from "../../header/address.ts";
import { fileByProgram } from "../../mail/filing/fileproc.ts";
import type { MailContext } from "../../store/context.ts";
import { addMessage } from "../../store/delivery.ts";
import { runHook } from "../../store/hooks.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { withScratchFile } from "../../system/scratch-file.ts";
import { Aliases } from "../addresses/aliases.ts";
import { isVisible, recipientsOf } from "../addresses/recipients.ts";
import type { DraftText } from "../draft/draft-text.ts";
import { annotateOriginals, type Origin, recentIn } from "../draft/origin.ts";

export async function warnOnFailure(
  context: MailContext,
  failure: string,
  step: () => unknown,
): Promise<void> {
  try {
    await step();
  } catch (error) {
    context.warn(`the mail was sent, but ${failure}: ${explain(error) ?? error}`);
  }
}

async function fileFcc(context: MailContext, name: string, content: Buffer): Promise<void> {
  const { store } = context;
  if (store.profile.program("fileproc", "refile")) {
    await withScratchFile(store.env, content, (path) => fileByProgram(context, path, "-link", [name]));
    return;
  }
  const folder = store.ensureFolder(name);
  await runHook(context, "add", folder.messagePath(addMessage(folder, content)));
}

/** Returns the folders that got a copy. */
export async function fileFccCopies(
  context: MailContext,
  folders: readonly string[],
  content: Buffer,
): Promise<string[]> {
  const filed: string[] = [];
  for (const folder of folders) {
    await warnOnFailure(context, `no copy was filed in ${folder}`, async () => {
      await fileFcc(context, folder, content);
      filed.push(folder);
    });
  }
  return filed;
}

/** Whether a copy is among the last messages of a folder. */
export function hasCopy(store: MailStore, name: string, content: Buffer): boolean {
  if (!store.hasFolder(name)) return false;
  const folder = store.folder(name);
  const isCopy = (number: number): boolean => {
    const message = folder.message(number);
    return message.stat().size === content.length && message.readAll().equals(content);
  };
  return recentIn(folder)
    .toArray()
    .some((number) => readOr(() => isCopy(number), false));
}

/** An empty $mhannotate comes from a tmh that ran a sendproc, and will annotate by itself. */
export function annotatesAfterSending({ env }: MailStore): boolean {
  return env.mhannotate !== "";
}

/** For the annotation. The original may later be forwarded with it, so blind recipients are left out. */
export function visibleRecipients(draft: DraftText, aliases: Aliases): string[] {
  return recipientsOf(draft, aliases)
    .filter(isVisible)
    .map(({ address }) => properAddress(address));
}

export async function annotateAfterSending(
  context: MailContext,
  draft: DraftText,
  origin: Origin | undefined,
  aliasFiles: readonly string[],
): Promise<void> {
  if (!origin?.annotation || !annotatesAfterSending(context.store)) return;
  await warnOnFailure(context, "the original was not annotated", () =>
    annotateOriginals(context, origin, visibleRecipients(draft, Aliases.load(context.store, aliasFiles))),
  );
}
