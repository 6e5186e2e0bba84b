// The draft that waits with a queued message, so that it can be edited again. With encrypted mail it is encrypted too.

import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { attachmentsOf } from "../draft/attachments.ts";
import type { DraftText } from "../draft/draft-text.ts";
import { enclosureRoot, isEnclosure } from "../draft/enclosures.ts";
import { identityNamed } from "../draft/identity.ts";

/** The contents are in base64. */
interface SavedDraft {
  text: string;
  /** By their paths under .enclosures. The user's own files stay where they are. */
  enclosures: Record<string, string>;
}

function readEnclosures(store: MailStore, draft: DraftText): SavedDraft["enclosures"] {
  const root = enclosureRoot(store);
  const paths = attachmentsOf(store, draft)
    .filter(({ path }) => isEnclosure(store, path))
    .map(({ path }) => dirname(path))
    .flatMap((directory) => readdirSync(directory).map((name) => join(directory, name)));
  return Object.fromEntries(paths.map((path) => [relative(root, path), readFileSync(path, "base64")]));
}

export async function packDraft(context: MailContext, draft: DraftText, encrypts: boolean): Promise<Buffer> {
  const { store } = context;
  const saved: SavedDraft = {
    text: draft.bytes.toString("base64"),
    enclosures: readEnclosures(store, draft),
  };
  const packed = Buffer.from(JSON.stringify(saved));
  if (!encrypts) return packed;
  const { ownKeyFor } = await import("../../pgp/choose-key.ts");
  const { encrypt } = await import("../../pgp/protect.ts");
  const { address, key } = identityNamed(store, draft.value("from"));
  const choice = await ownKeyFor(context, address, key);
  if ("problem" in choice) throw new UserError(`${address} ${choice.problem}`);
  return encrypt(context, packed, { recipients: [choice.key] });
}

async function decrypted(context: MailContext, packed: Buffer): Promise<Buffer> {
  const { decrypt } = await import("../../pgp/decrypt.ts");
  const result = await decrypt(context, packed, { mayAsk: context.interactive });
  if ("problem" in result) throw new UserError(`unable to decrypt the draft: ${result.problem}`);
  return result.text;
}

/** Puts the draft's enclosures back where they were, and returns its text. */
export async function unpackDraft(
  context: MailContext,
  packed: Buffer,
  isEncrypted: boolean,
): Promise<Buffer> {
  const json = (isEncrypted ? await decrypted(context, packed) : packed).toString();
  let saved: SavedDraft;
  try {
    saved = JSON.parse(json);
  } catch {
    throw new UserError("the queue's copy of the draft is damaged");
  }
  for (const [name, content] of Object.entries(saved.enclosures)) {
    const path = join(enclosureRoot(context.store), name);
    attempt(`write ${path}`, () => mkdirSync(dirname(path), { recursive: true, mode: 0o700 }));
    replaceFile(path, Buffer.from(content, "base64"));
  }
  return Buffer.from(saved.text, "base64");
}
