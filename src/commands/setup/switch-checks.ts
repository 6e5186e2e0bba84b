// The profile's lines of switches, and the files and programs that it names.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { defaultEditor } from "../../compose/draft/editor.ts";
import { compileFormat } from "../../format/compile.ts";
import { loadFormat } from "../../mail/rows/format-choice.ts";
import { savedSearches } from "../../search/find/saved.ts";
import { parseQuery } from "../../search/index/query.ts";
import { readFilter, readFormat } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { ThemeFile } from "../../store/theme-file.ts";
import { canRun } from "../../system/command-line.ts";
import type { Arguments } from "../core/arguments.ts";
import type { Command, Switch } from "../core/command.ts";
import { formatChoice } from "../core/format-switches.ts";
import { orderOf, READER_SWITCHES } from "../core/reader-switches.ts";
import { argumentsFor } from "../core/run.ts";
import { Advice, type Check, CheckRun } from "./check.ts";
import { KEYS_CHECK } from "./keys-check.ts";
import { PROGRAM_ENTRY } from "./known-entries.ts";
import { commandBehind } from "./links.ts";

const TEMPLATES = ["components", "replcomps", "replgroupcomps", "forwcomps", "distcomps"];
/** The commands whose -form is a draft's template, and those whose -form is an mhl filter. */
const WRITING = ["comp", "repl", "forw", "dist", "rsvp", "rcvdist"];
const SHOWING = ["show", "next", "prev", "mhl", "mhshow", "mhn"];

interface SwitchDefaults {
  /** As the profile has it: a command's name, or the user's own for one. */
  entry: string;
  args: Arguments;
  switches: Command["switches"];
}

/** One switch of a line, with its argument. */
interface Setting {
  entry: string;
  command: string;
  name: string;
  value: string;
  declared: Switch;
}

/** The lines that can be parsed. Each other one is reported. */
async function linesOf(check: CheckRun): Promise<SwitchDefaults[]> {
  const { store, table } = check;
  const lines: SwitchDefaults[] = [];
  for (const entry of new Set(store.profile.entries.map(({ name }) => name.toLowerCase()))) {
    const name = entry === "tmh" ? entry : commandBehind(store.env, entry, table);
    if (!name) continue;
    const command = (await table[name]?.()) ?? { switches: READER_SWITCHES };
    const args = await check.step(() => argumentsFor(name, command, [], store.profile, entry));
    if (args && name === "tmh") await check.step(() => orderOf(args));
    if (args) lines.push({ entry, args, switches: command.switches });
  }
  return lines;
}

/** The same, for a check that leaves bad lines to the one on switches. */
function validLines({ context, table }: CheckRun): Promise<SwitchDefaults[]> {
  return linesOf(new CheckRun(context, table));
}

async function settingsOf(check: CheckRun): Promise<Setting[]> {
  return (await validLines(check)).flatMap(({ entry, args, switches }) =>
    args.given.flatMap(({ name, value }) => {
      const declared = switches[name];
      return value && declared ? { entry, command: args.invokedAs, name, value, declared } : [];
    }),
  );
}

/** Returns where the file was found. */
function compileNamed(store: MailStore, { entry, command, name, value }: Setting): string {
  if (name === "form" && value.startsWith("=")) return compileFormat(value.slice(1), entry).fileName;
  if (!store.findFile(value)) throw store.profile.errorAt(entry, `-${name} ${value}: there is no such file`);
  const isFilter = name === "filter" || (name === "form" && SHOWING.includes(command));
  return (isFilter ? readFilter : readFormat)(store, value).fileName;
}

const switches: Check = {
  topic: "switches",
  remedy: 'correct that line; "tmh COMMAND -help" lists the switches',
  async run(check) {
    const entries = (await linesOf(check)).map(({ entry }) => entry);
    return entries.length > 0 ? `defaults for ${entries.join(", ")}` : "no defaults in the profile";
  },
};

const formats: Check = {
  topic: "formats",
  remedy:
    "mend the file at that place (F in the reader shows a list format live), or move it away to get the default",
  async run(check) {
    const { store } = check;
    for (const setting of await settingsOf(check)) {
      const { entry, command, name, value, declared } = setting;
      if (WRITING.includes(command)) continue;
      if (declared.completes === "format") await check.step(() => compileNamed(store, setting));
      else if (name === "format") await check.step(() => compileFormat(value, `${entry}: -format`));
    }
    const hasOwnFilter = existsSync(join(store.settingsDirectory, "mhl.format"));
    await check.step(() => readFormat(store, "status.tmh"));
    await check.step(() => readFilter(store, hasOwnFilter ? "mhl.format" : "mhl.tmh"));
    if (check.findings.length > 0) return "";

    const lines = await validLines(check);
    const choices = ["tmh", "scan"].map((name) => lines.find(({ entry }) => entry === name));
    const choice = choices.map((line) => line && formatChoice(line.args)).find(Boolean);
    return `the list uses ${loadFormat(store, choice ?? { form: "scan.tmh" }).path ?? "the profile's -format"}`;
  },
};

const theme: Check = {
  topic: "theme",
  remedy: KEYS_CHECK.remedy,
  async run(check) {
    const chosen = (await validLines(check)).find(({ entry }) => entry === "tmh")?.args.text("theme");
    const { problems, paths } = new ThemeFile(check.store, chosen);
    for (const problem of problems) check.report(new UserError(problem));
    return paths.filter(existsSync).join(", ") || "the default one";
  },
};

const templates: Check = {
  topic: "templates",
  remedy: "mend the file at that place, or move it away to get the default",
  async run(check) {
    const { store } = check;
    const paths: (string | undefined)[] = [];
    for (const name of TEMPLATES) paths.push(await check.step(() => readFormat(store, name).fileName));
    for (const setting of await settingsOf(check)) {
      const isTemplate = WRITING.includes(setting.command) && setting.declared.completes === "format";
      if (isTemplate) paths.push(await check.step(() => compileNamed(store, setting)));
    }
    const isOwn = (path = ""): boolean =>
      [store.root, store.settingsDirectory].some((own) => path.startsWith(`${own}/`));
    const own = [...new Set(paths.filter(isOwn))];
    return own.length > 0 ? `yours: ${own.join(", ")}` : `none of your own; replies use ${paths[1]}`;
  },
};

const editor: Check = {
  topic: "editor",
  remedy: 'name yours in the profile, as in "Editor: nano", or set $VISUAL',
  async run(check) {
    const { profile, env } = check.store;
    const usual = defaultEditor(check.store);
    if (!canRun(env, usual)) check.report(new UserError(`${usual} is not there`));
    const others = [
      ...(await settingsOf(check)).filter(({ name }) => name === "editor"),
      ...profile.entries.flatMap(({ name, value }) =>
        /.-next$/i.test(name) && value ? { entry: name, value } : [],
      ),
    ];
    for (const { entry, value } of others) {
      if (!canRun(env, value)) check.report(profile.errorAt(entry, `${value} is not there`));
    }
    return usual;
  },
};

const programs: Check = {
  topic: "programs",
  remedy: "install the program, or change or remove the entry",
  async run(check) {
    const { profile, env } = check.store;
    const named = [
      ...profile.entries.flatMap(({ name, value }) =>
        PROGRAM_ENTRY.test(name) && value ? { entry: name, value } : [],
      ),
      ...(await settingsOf(check)).filter(({ name }) => name.endsWith("proc")),
    ];
    for (const { entry, value } of named) {
      if (!canRun(env, value))
        check.report(new Advice(profile.errorAt(entry, `${value} is not there`).message));
    }
    return [...new Set(named.map(({ entry }) => entry))].join(", ") || "none named in the profile";
  },
};

const searches: Check = {
  topic: "searches",
  remedy: 'correct that entry; "tmh find" takes the same words',
  run(check) {
    const { profile } = check.store;
    const saved = savedSearches(profile);
    for (const { name, words } of saved) {
      try {
        parseQuery(words);
      } catch (error) {
        check.report(error instanceof UserError ? profile.errorAt(`Search-${name}`, error.message) : error);
      }
    }
    return saved.map(({ name }) => name).join(", ") || "none kept in the profile";
  },
};

export const LINE_CHECKS: readonly Check[] = [
  switches,
  programs,
  formats,
  KEYS_CHECK,
  theme,
  templates,
  editor,
  searches,
];
