// A draft that starts as a copy of a message, as in `comp +folder msg`.
import { partFields } from "./draft-text.ts";
import { guardedDraft } from "./guard.ts";

/** Fields that make a mail program read a file, write to a folder, run a converter or send unseen. */
const INSTRUCTION = /^(attach|fcc|bcc|dcc|envelope-from|resent-[^:]*|nmh-[^:]*)[ \t]*:/i;
const IDENTIFIER = /^message-id[ \t]*:/i;

/** Someone else's message, with nothing in it that would act for the user. */
export function withoutInstructions(message: Buffer): Buffer {
  return guardedDraft(partFields(message, INSTRUCTION).rest);
}

/** Mail programs would drop a new message with an old identifier as a duplicate. */
export function withoutIdentifier(message: Buffer): Buffer {
  return partFields(message, IDENTIFIER).rest;
}
