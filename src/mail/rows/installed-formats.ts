import { readdirSync } from "node:fs";
import { errorCode } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";

/** `scan.*`, but not an editor's backup of one. */
const LISTING_FORMAT = /^scan\..*[^~#]$/;

export interface InstalledFormat {
  /** What `-form` takes. */
  name: string;
  path: string;
}

function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return [];
  }
}

/** The listing formats of the user, of an installed nmh and of tmh, by name. Each name is there once. */
export function installedFormats(store: MailStore): InstalledFormat[] {
  const names = new Set(store.searchPath().flatMap(namesIn));
  return [...names]
    .filter((name) => LISTING_FORMAT.test(name))
    .sort()
    .flatMap((name) => {
      const path = store.findFile(name);
      return path ? { name, path } : [];
    });
}
