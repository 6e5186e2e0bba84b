// Copies of forwarded messages and parts, which a draft attaches like any file. A copy, unlike a
// message's own path, still means the same thing after its folder is packed or sorted.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { attempt } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { decodedChunks } from "../mime/decoded-stream.ts";
import { safeFileName } from "../mime/file-name.ts";
import {
  allParts,
  enclosesMessage,
  isInlineText,
  isMultipart,
  isSignature,
  type Part,
} from "../mime/part.ts";
import { MAX_TEXT_BYTES } from "../mime/part-text.ts";
import { readStructure } from "../mime/structure.ts";
import type { MailStore } from "../store/mail-store.ts";
import { readHead, type StoredMessage } from "../store/message.ts";
import { decodedLine } from "./readable-header.ts";

function enclosureRoot(store: MailStore): string {
  return join(store.root, ".enclosures");
}

/** Saves `content` under a name as near as is safe to `name`, which may come from mail. Returns its path. */
function saveEnclosure(store: MailStore, name: string, content: Uint8Array): string {
  const root = enclosureRoot(store);
  return attempt(`write in ${root}`, () => {
    mkdirSync(root, { recursive: true, mode: 0o700 });
    const path = join(mkdtempSync(`${root}/`), safeFileName(name) ?? "attachment");
    writeFileSync(path, content, { mode: 0o600 });
    return path;
  });
}

/** Removes those of these files that are such copies. The user's own files stay. */
export function removeEnclosures(store: MailStore, paths: readonly string[]): void {
  for (const directory of paths.map(dirname)) {
    if (dirname(directory) === enclosureRoot(store)) rmSync(directory, { recursive: true, force: true });
  }
}

export function encloseMessage(store: MailStore, message: StoredMessage): string {
  const subject = decodedLine(readHead(message).header.get("subject") ?? "").trim();
  return saveEnclosure(store, `${subject.replace(/[/\\]/g, "_") || "message"}.eml`, message.readAll());
}

/** Whether the readable text of a message stands for this part. */
function isCoveredByText(part: Part): boolean {
  const isProse = isInlineText(part) && /^text\/(plain|html|enriched)$/.test(part.type);
  return isSignature(part) || (isProse && part.name === undefined && part.body.size <= MAX_TEXT_BYTES);
}

function partsBesidesText(part: Part): Part[] {
  if (isMultipart(part)) return part.children.flatMap(partsBesidesText);
  return isCoveredByText(part) ? [] : [part];
}

/** Saves all that forwarding a message as text would lose. */
export async function encloseParts(
  store: MailStore,
  message: StoredMessage,
  pacer: Pacer,
): Promise<string[]> {
  const root = await readStructure(message, pacer);
  const onlyWorksWhole = allParts(root).some((part) => part.problem || part.type === "multipart/encrypted");
  if (onlyWorksWhole) return [encloseMessage(store, message)];

  const paths: string[] = [];
  for (const part of partsBesidesText(root)) {
    const { detectExtension } = await import("nodemailer/lib/mime-funcs");
    const chunks: Buffer[] = [];
    for await (const chunk of decodedChunks(part, pacer)) chunks.push(chunk);
    // An attachment's type is told from its name, so one that has no name is given a telling one.
    const name = part.name ?? `part-${part.number || 1}.${detectExtension(part.type)}`;
    const isMisnamedMessage = enclosesMessage(part) && !/\.eml$/i.test(name);
    paths.push(saveEnclosure(store, isMisnamedMessage ? `${name}.eml` : name, Buffer.concat(chunks)));
  }
  return paths;
}
