import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseEntries } from "../profile/entries.ts";
import { Profile } from "../profile/profile.ts";
import { readUserFile } from "../system/user-file.ts";
import type { MailStore } from "./mail-store.ts";

/** The options of mh-tailor(5). `$MHMTSUSERCONF` overrides `$MHMTSCONF` or the site's mts.conf. */
export function readMtsConfig(store: MailStore): Profile {
  const { env, siteDirectory } = store;
  const site = env.MHMTSCONF || (siteDirectory && join(siteDirectory, "mts.conf"));
  const paths = [env.MHMTSUSERCONF, site].filter((path): path is string => !!path && existsSync(path));
  // Unlike in a profile, a later line overrides an earlier one.
  const entries = paths.flatMap((path) => parseEntries(readUserFile(path)).entries.toReversed());
  return new Profile(paths[0] ?? "mts.conf", entries);
}
