// Fcc and annotation. The mail has been sent, so a failure is only a warning: after an error the user might send
// it again.
import { explain } from "../../base/errors.ts";
import { properAddress } from "../../header/address.ts";
import { fileByProgram } from "../../mail/filing/fileproc.ts";
import type { MailContext } from "../../store/context.ts";
import { runHook } from "../../store/hooks.ts";
import { withScratchFile } from "../../system/scratch-file.ts";
import { Aliases } from "../addresses/aliases.ts";
import { fccFolders, isVisible, recipientsOf } from "../addresses/recipients.ts";
import type { DraftText } from "../draft/draft-text.ts";
import { annotateOriginals, type Origin } from "../draft/origin.ts";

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
  await runHook(context, "add", folder.messagePath(folder.add(content)));
}

/** Returns the folders that got a copy. */
export async function fileFccCopies(
  context: MailContext,
  draft: DraftText,
  content: Buffer,
): Promise<string[]> {
  const filed: string[] = [];
  for (const folder of fccFolders(draft)) {
    await warnOnFailure(context, `no copy was filed in ${folder}`, async () => {
      await fileFcc(context, folder, content);
      filed.push(folder);
    });
  }
  return filed;
}

export async function annotateAfterSending(
  context: MailContext,
  draft: DraftText,
  origin: Origin | undefined,
  aliasFiles: readonly string[],
): Promise<void> {
  // An empty $mhannotate comes from a tmh that ran a sendproc, and will annotate by itself.
  if (!origin?.annotation || context.store.env.mhannotate === "") return;
  await warnOnFailure(context, "the original was not annotated", () => {
    // The original may later be forwarded with its annotations, so blind recipients are left out.
    const visible = recipientsOf(draft, Aliases.load(context.store, aliasFiles)).filter(isVisible);
    return annotateOriginals(
      context,
      origin,
      visible.map(({ address }) => properAddress(address)),
    );
  });
}
