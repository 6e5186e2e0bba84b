// A draft that starts as a copy of a message, as in `comp +folder msg`.
import { isPrivateField, isResentField } from "../../header/field-names.ts";
import { partFields } from "./draft-text.ts";
import { guardedDraft } from "./guard.ts";

/** Someone else's message, with nothing in it that would act for the user. */
export function withoutInstructions(message: Buffer): Buffer {
  return guardedDraft(partFields(message, (name) => isPrivateField(name) || isResentField(name)).rest);
}

/** Mail programs would drop a new message with an old identifier as a duplicate. */
export function withoutIdentifier(message: Buffer): Buffer {
  return partFields(message, (name) => name.toLowerCase() === "message-id").rest;
}
