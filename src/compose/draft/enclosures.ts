// Copies of forwarded messages and parts, which a draft attaches like any file. A copy, unlike a
// message's own path, still means the same thing after its folder is packed or sorted.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { attempt } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import { attachmentsOf } from "../../mime/attachments.ts";
import { decodedChunks } from "../../mime/content.ts";
import { safeFileName } from "../../mime/file-name.ts";
import { allParts, enclosesMessage, type Part } from "../../mime/part.ts";
import { readStructure } from "../../mime/structure.ts";
import { isEncrypted } from "../../mime/summary.ts";
import type { GpgContext } from "../../pgp/gpg.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readHead, type StoredMessage } from "../../store/message.ts";
import { readJsonRecord } from "../../system/json-record.ts";

/** Beside the copy of a part, this file holds the part's Content-Type. */
const TYPE_FILE = ".content-type.json";
const TYPE_FILE_VERSION = 1;
const MEDIA_TYPE = /^[\w.+!#$&^-]+\/[\w.+!#$&^-]+$/;

interface EnclosureType {
  type: string;
  parameters: Record<string, string>;
}

export function enclosureRoot(store: MailStore): string {
  return join(store.root, ".enclosures");
}

export function isEnclosure(store: MailStore, path: string): boolean {
  return dirname(dirname(path)) === enclosureRoot(store);
}

/** Saves `content` under a safe form of `name`, which may come from mail. Returns its path. */
export function saveEnclosure(store: MailStore, name: string, content: Uint8Array): string {
  const root = enclosureRoot(store);
  return attempt(`write in ${root}`, () => {
    mkdirSync(root, { recursive: true, mode: 0o700 });
    const path = join(mkdtempSync(`${root}/`), safeFileName(name) ?? "attachment");
    writeFileSync(path, content, { mode: 0o600 });
    return path;
  });
}

function saveType(path: string, { type, contentType }: Part): void {
  if (!MEDIA_TYPE.test(type)) return;
  const kept = [...contentType.parameters].filter(([name]) => /^(?!name$|boundary$)[\w-]+$/.test(name));
  const record = { version: TYPE_FILE_VERSION, type, parameters: Object.fromEntries(kept) };
  const file = join(dirname(path), TYPE_FILE);
  attempt(`write ${file}`, () => writeFileSync(file, JSON.stringify(record), { mode: 0o600 }));
}

/** The type that a forwarded part came with. Undefined for any other file, whose name must tell its type. */
export function enclosureType(store: MailStore, path: string): EnclosureType | undefined {
  const file = join(dirname(path), TYPE_FILE);
  if (!isEnclosure(store, path)) return undefined;
  const isWhole = ({ type }: EnclosureType): boolean => MEDIA_TYPE.test(type);
  const record = readJsonRecord(file, { version: TYPE_FILE_VERSION, isWhole }, (problem) =>
    store.onWarning(`${file}: ignoring a file's type that ${problem}`),
  );
  return record && { type: record.type, parameters: record.parameters };
}

/** Removes those of these files that are such copies. The user's own files stay. */
export function removeEnclosures(store: MailStore, files: readonly { path: string }[]): void {
  for (const { path } of files) {
    if (isEnclosure(store, path)) rmSync(dirname(path), { recursive: true, force: true });
  }
}

export function encloseMessage(store: MailStore, message: StoredMessage): string {
  const subject = decodedLine(readHead(message).header.get("subject") ?? "").trim();
  return saveEnclosure(store, `${subject.replace(/[/\\]/g, "_") || "message"}.eml`, message.readAll());
}

/** A part that could not be parsed or decrypted is useful only inside its message. */
function needsWholeMessage(part: Part): boolean {
  return part.problem !== undefined || (part.encrypted !== undefined && !part.wrapping);
}

/** Saves all that forwarding a message as text would lose. */
export async function encloseParts(
  context: GpgContext & { store: MailStore; pacer: Pacer },
  message: StoredMessage,
): Promise<string[]> {
  const { store, pacer } = context;
  const root = await readStructure(message, pacer, isEncrypted(message) ? { gpg: context } : {});
  if (allParts(root).some(needsWholeMessage)) return [encloseMessage(store, message)];

  const paths: string[] = [];
  for (const part of attachmentsOf(root)) {
    const { detectExtension } = await import("nodemailer/lib/mime-funcs");
    // Recipients and other MH programs go by the name, so an unnamed part gets a matching extension.
    const name = part.name ?? `part-${part.number || 1}.${detectExtension(part.type)}`;
    const isMisnamedMessage = enclosesMessage(part) && !/\.eml$/i.test(name);
    const content = await buffer(decodedChunks(part, pacer));
    const path = saveEnclosure(store, isMisnamedMessage ? `${name}.eml` : name, content);
    saveType(path, part);
    paths.push(path);
  }
  return paths;
}
