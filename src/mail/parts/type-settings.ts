import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Part } from "../../mime/part.ts";
import { Profile } from "../../profile/profile.ts";
import type { MailStore } from "../../store/mail-store.ts";

type Setting = "mhshow-show" | "mhshow-suffix" | "mhstore-store";

/**
 * The entry such as `mhshow-show-image/png`, or else `mhshow-show-image`. It is looked for in the profile,
 * in the file that `$MHSHOW` or `$MHSTORE` names, and in mhn.defaults.
 */
export function settingFor(store: MailStore, setting: Setting, { type }: Part): string | undefined {
  const extra = setting === "mhstore-store" ? store.env.MHSTORE : store.env.MHSHOW;
  // An installed nmh names viewers for HTML and everything else, which would push our own ways aside.
  const defaults =
    setting === "mhshow-show" ? join(store.root, "mhn.defaults") : store.findFile("mhn.defaults");
  const files = [extra, defaults].flatMap((path) => (path && existsSync(path) ? Profile.read(path) : []));
  const profiles = [store.profile, ...files];
  const find = (name: string): string | undefined =>
    profiles.map((profile) => profile.get(`${setting}-${name}`)).find(Boolean);
  return find(type) ?? find(type.replace(/\/.*/, ""));
}
