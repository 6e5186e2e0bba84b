import { existsSync } from "node:fs";
import { UserError } from "../../base/errors.ts";
import { parseLockMethod } from "../../system/locks.ts";
import { isWritable, updateSharedFile } from "../../system/shared-file.ts";
import { StagedFile } from "../../system/staged-file.ts";
import { Advice, type Check } from "./check.ts";
import { KNOWN_ENTRIES } from "./known-entries.ts";

/** Names this short are too like each other, and like people's own names for commands. */
const SHORTEST_CHECKED_NAME = 6;

/** The entry from which `name` differs by one letter, dash or swap. */
function meantEntry(name: string): string | undefined {
  if (name.length < SHORTEST_CHECKED_NAME || KNOWN_ENTRIES.includes(name)) return undefined;
  const shortened = (word: string): string[] => [
    word,
    ...[...word].map((_, at) => word.slice(0, at) + word.slice(at + 1)),
  ];
  const forms = new Set(shortened(name));
  return KNOWN_ENTRIES.find((known) => shortened(known).some((form) => forms.has(form)));
}

const entries: Check = {
  topic: "profile",
  remedy: 'edit the profile; "tmh install-mh" makes one if there is none',
  async run(check) {
    const { profile, root, unseenSequences } = check.store;
    if (!existsSync(profile.path)) throw new UserError(`there is no ${profile.path}`);
    if (!existsSync(root)) check.report(profile.errorAt("Path", `there is no directory ${root}`));
    else if (!isWritable(root)) check.report(profile.errorAt("Path", `${root} cannot be written`));
    await check.step(() => profile.mode("Folder-Protect", 0));
    const seen = new Set<string>();
    for (const { name, line } of profile.entries) {
      const advise = (text: string): void =>
        check.report(new Advice(`${profile.path}:${line}: ${name} ${text}`));
      const meant = meantEntry(name.toLowerCase());
      if (seen.has(name.toLowerCase())) advise("is there twice; only the first counts");
      else if (meant) advise(`means nothing to tmh; did you mean ${meant}?`);
      seen.add(name.toLowerCase());
    }
    if (unseenSequences.length === 0)
      throw new Advice('new mail is not marked without "Unseen-Sequence: unseen"');
    return `${profile.path}, with mail in ${root}`;
  },
};

const locking: Check = {
  topic: "locking",
  remedy: 'on a file system with no kernel locks, put "datalocking: dot" in the profile',
  run({ store }) {
    const method = parseLockMethod(store.profile.get("datalocking") ?? "") ?? "fcntl";
    if (!isWritable(store.root)) throw new Advice(`not tried, since ${store.root} cannot be written`);
    const trial = new StagedFile(store.root, 0o600);
    try {
      updateSharedFile(trial.path, method, (text) => text);
    } finally {
      trial.discard();
    }
    return `${method} locks work in ${store.root}`;
  },
};

export const PROFILE_CHECKS: readonly Check[] = [entries, locking];
