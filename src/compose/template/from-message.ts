// A draft that starts as a copy of a message, as in `comp +folder msg`.

import { firstAddress } from "../../header/address-parser.ts";
import { isPrivateField, isResentField } from "../../header/field-names.ts";
import type { Header } from "../../header/fields.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { partitionFields } from "../draft/draft-text.ts";
import { guardedDraft } from "../draft/guard.ts";

/** Someone else's message, without the fields and directives that send or mhbuild would act on. */
export function withoutInstructions(message: Buffer): Buffer {
  return guardedDraft(partitionFields(message, (name) => isPrivateField(name) || isResentField(name)).rest);
}

/** Mail programs would drop a new message with an old Message-ID as a duplicate. */
export function withoutMessageId(message: Buffer): Buffer {
  return partitionFields(message, (name) => name.toLowerCase() === "message-id").rest;
}

/** Sending or delivery adds these, so a message with none of them was never sent. */
const TRANSPORT_FIELDS = ["received", "return-path", "delivered-to", "delivery-date", "date", "message-id"];

/** Whether a message is a draft or a form letter of the user's. Its From alone proves nothing. */
export function isUsersDraft(store: MailStore, folder: Folder, header: Header): boolean {
  if (!folder.files || folder.name === store.inboxName) return false;
  const from = header.get("from")?.trim();
  const wasTransported = TRANSPORT_FIELDS.some((name) => header.get(name)?.trim());
  if (from && !new User(store).isMine(firstAddress(from))) return false;
  return !wasTransported || (folder.name === store.draftFolderName && !header.get("received"));
}
