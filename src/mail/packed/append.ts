import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { attempt } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import { type PackRequest, packMessages } from "../../store/packed/pack.ts";

/** Appends messages to an mbox or MMDF file, which is made if there is none. */
export function appendToPackedFile({ store, pacer }: MailContext, request: PackRequest): Promise<void> {
  const { path } = request;
  if (!existsSync(path)) {
    const mode = store.profile.mode("Msg-Protect", 0o600);
    attempt(`create ${path}`, () => {
      writeFileSync(path, "", { flag: "a", mode });
      chmodSync(path, mode);
    });
  }
  return packMessages(store, request, pacer);
}
