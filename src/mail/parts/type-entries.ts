// Profile entries that are named after a content type, such as `mhshow-show-image/png`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Profile } from "../../profile/profile.ts";
import type { MailStore } from "../../store/mail-store.ts";

/** For each kind of entry, the variable that names a further profile, and whether an empty value counts. */
const KINDS = {
  "mhshow-show": { variable: "MHSHOW", mayBeEmpty: false },
  "mhshow-suffix": { variable: "MHSHOW", mayBeEmpty: false },
  "mhstore-store": { variable: "MHSTORE", mayBeEmpty: false },
  "mhbuild-compose": { variable: "MHBUILD", mayBeEmpty: true },
  "mhbuild-convert": { variable: "MHBUILD", mayBeEmpty: true },
  "mhfixmsg-format": { variable: "MHBUILD", mayBeEmpty: true },
};

/** The entry for a type, else for its main type: from the profile, the variable's file, or mhn.defaults. */
export function typeEntry(store: MailStore, kind: keyof typeof KINDS, type: string): string | undefined {
  const { variable, mayBeEmpty } = KINDS[kind];
  // An installed nmh names viewers for HTML and everything else, which would replace our own rendering.
  const defaults = kind === "mhshow-show" ? join(store.root, "mhn.defaults") : store.findFile("mhn.defaults");
  const files = [store.env[variable], defaults].flatMap((path) =>
    path && existsSync(path) ? Profile.read(path) : [],
  );
  const find = (name: string): string | undefined =>
    [store.profile, ...files]
      .map((profile) => profile.get(`${kind}-${name}`))
      .find((value) => value || (mayBeEmpty && value === ""));
  return find(type) ?? find(type.replace(/\/.*/, ""));
}
