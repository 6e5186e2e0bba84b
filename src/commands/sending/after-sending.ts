// What follows a send. The mail has gone, so a failure is only a warning: an error would invite a second send.
import { existsSync } from "node:fs";
import { explain } from "../../base/errors.ts";
import { fccFolders, isVisible, recipientsOf } from "../../draft/addressees.ts";
import type { Aliases } from "../../draft/aliases.ts";
import { attachmentsOf } from "../../draft/attachments.ts";
import { type DraftText, retireDraft } from "../../draft/draft-text.ts";
import { removeEnclosures } from "../../draft/enclosures.ts";
import { forgetOrigin } from "../../draft/kept-origin.ts";
import { annotateOrigin, type Origin } from "../../draft/origin.ts";
import { properAddress } from "../../header/address.ts";
import type { CommandContext } from "../core/context.ts";

async function orWarn(context: CommandContext, failure: string, step: () => unknown): Promise<void> {
  try {
    await step();
  } catch (error) {
    context.warn(`the mail was sent, but ${failure}: ${explain(error) ?? error}`);
  }
}

export function retireSentDraft(context: CommandContext, draft: DraftText): Promise<void> {
  const { store } = context;
  return orWarn(context, "its draft was not cleared away", () => {
    if (existsSync(draft.path)) retireDraft(draft.path);
    forgetOrigin(store, draft.path);
    removeEnclosures(
      store,
      attachmentsOf(store, draft).map(({ path }) => path),
    );
  });
}

/** Returns the folders that got a copy. */
export async function fileCopies(
  context: CommandContext,
  draft: DraftText,
  content: Buffer,
): Promise<string[]> {
  const filed: string[] = [];
  for (const folder of fccFolders(draft)) {
    await orWarn(context, `no copy was filed in ${folder}`, () => {
      context.store.ensureFolder(folder).add(content);
      filed.push(folder);
    });
  }
  return filed;
}

export async function annotateOriginal(
  context: CommandContext,
  draft: DraftText,
  origin: Origin | undefined,
  aliases: Aliases,
): Promise<void> {
  if (!origin?.annotation) return;
  await orWarn(context, "the original was not annotated", async () => {
    // The original may be forwarded one day, annotations and all, so blind recipients stay out of them.
    const visible = recipientsOf(draft, aliases).filter(isVisible);
    const addresses = visible.map(({ address }) => properAddress(address));
    for (const problem of await annotateOrigin(origin, addresses, context.pacer)) context.warn(problem);
  });
}
