import { existsSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { parseLockMethod } from "../../files/locks.ts";
import { isWritable, updateSharedFile } from "../../files/shared-file.ts";
import { StagedFile } from "../../files/staged-file.ts";
import { canRun } from "../../profile/program-entry.ts";
import { readFilter, readFormat } from "../../store/formats.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandTable } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { argumentsFor } from "../core/run.ts";
import { FORMAT_SWITCHES, formatChoice, loadFormat } from "../listing/format-choice.ts";
import { Advice, type Check } from "./check.ts";

const TEMPLATES = ["components", "replcomps", "replgroupcomps", "forwcomps", "distcomps"];
/** The programs that tmh runs when the profile names them. */
const PROGRAM_ENTRIES = ["moreproc", "rmmproc", "sendproc", "postproc", "whatnowproc", "showproc"];

/** nmh runs these, and tmh does not. Whatever relies on them, such as an index, would fall behind unnoticed. */
const IGNORED_ENTRIES = ["add-hook", "del-hook", "ref-hook", "fileproc", "mhlproc", "incproc", "mailproc"];

/** The reader is not in the table, and its line holds only a format. */
async function profileArguments(
  { store }: CommandContext,
  table: CommandTable,
  name: string,
): Promise<Arguments> {
  const command = await table[name]?.();
  return argumentsFor(name, command ?? { switches: FORMAT_SWITCHES }, [], store.profile);
}

const entries: Check = {
  topic: "profile",
  remedy: 'edit the profile; "tmh install-mh" makes one if there is none',
  examine({ store }) {
    const { profile, root } = store;
    if (!existsSync(profile.path)) throw new UserError(`there is no ${profile.path}`);
    if (!existsSync(root)) throw profile.errorAt("Path", `there is no directory ${root}`);
    if (!isWritable(root)) throw profile.errorAt("Path", `${root} cannot be written`);
    profile.mode("Folder-Protect", 0);
    const names = profile.entries.map(({ name }) => name.toLowerCase());
    const repeated = profile.entries.find((_entry, index) => names.indexOf(names[index] ?? "") < index);
    if (repeated)
      throw new Advice(
        `${profile.path}:${repeated.line}: ${repeated.name} is there twice; only the first counts`,
      );
    if (store.unseenSequences.length === 0)
      throw new Advice('new mail is not marked without "Unseen-Sequence: unseen"');
    return `${profile.path}, with mail in ${root}`;
  },
};

const switches: Check = {
  topic: "switches",
  remedy: 'correct that line; "tmh COMMAND -help" lists the switches',
  async examine(context, table) {
    const names = Object.keys(table).filter((name) => context.store.profile.get(name));
    for (const name of names) await profileArguments(context, table, name);
    return names.length > 0 ? `defaults for ${names.join(", ")}` : "no defaults in the profile";
  },
};

const programs: Check = {
  topic: "programs",
  remedy: "install the program, or change or remove the entry",
  examine({ store }) {
    const named = PROGRAM_ENTRIES.filter((name) => store.profile.get(name));
    const missing = named.find((name) => {
      const program = store.profile.get(name) ?? "";
      return !canRun(store.env, program);
    });
    if (missing)
      throw new Advice(store.profile.errorAt(missing, `${store.profile.get(missing)} is not there`).message);
    return named.length > 0 ? named.join(", ") : "none named in the profile";
  },
};

const hooks: Check = {
  topic: "hooks",
  remedy: "use nmh's commands for the work that depends on them",
  examine({ store }) {
    const named = IGNORED_ENTRIES.filter((name) => store.profile.get(name));
    if (named.length > 0) throw new Advice(`tmh does not run the profile's ${named.join(", ")}`);
    return "the profile names no program that tmh would pass over";
  },
};

const formats: Check = {
  topic: "formats",
  remedy:
    "mend the file at that place (F in the reader shows a list format live), or move it away to get the default",
  async examine(context, table) {
    const { store } = context;
    const ofScan = formatChoice(await profileArguments(context, table, "scan"));
    const ofReader = formatChoice(await profileArguments(context, table, "tmh"));
    if (ofScan) loadFormat(store, ofScan);
    const { path } = loadFormat(store, ofReader ?? ofScan ?? { form: "scan.tmh" });
    readFormat(store, "status.tmh");
    readFilter(store, existsSync(join(store.root, "mhl.format")) ? "mhl.format" : "mhl.tmh");
    return `the list uses ${path ?? "the profile's -format"}`;
  },
};

const templates: Check = {
  topic: "templates",
  remedy: "mend the file at that place, or move it away to get the default",
  async examine(context, table) {
    const { store } = context;
    const paths = TEMPLATES.map((name) => readFormat(store, name).fileName);
    for (const name of ["comp", "repl", "forw", "dist"]) {
      const args = await profileArguments(context, table, name);
      for (const form of args.texts("form")) paths.push(readFormat(store, form).fileName);
      for (const filter of args.texts("filter")) paths.push(readFilter(store, filter).fileName);
    }
    const own = paths.filter((path) => path.startsWith(`${store.root}/`));
    return own.length > 0
      ? `yours: ${[...new Set(own)].join(", ")}`
      : `none of your own; replies use ${paths[1]}`;
  },
};

const locking: Check = {
  topic: "locking",
  remedy: 'on a file system with no kernel locks, put "datalocking: dot" in the profile',
  examine({ store }) {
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

export const PROFILE_CHECKS: readonly Check[] = [
  entries,
  switches,
  programs,
  hooks,
  formats,
  templates,
  locking,
];
