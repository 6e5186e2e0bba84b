import { errorCode } from "../base/errors.ts";
import { Header } from "../header/fields.ts";
import { readHead, type StoredMessage } from "../store/message.ts";

/** A message that cannot be read counts as having no fields, so that it still gets its place in a list. */
export function headerOrEmpty(message: StoredMessage): Header {
  try {
    return readHead(message).header;
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return new Header(Buffer.alloc(0));
  }
}
