import { UserError } from "../../base/errors.ts";
import type { MhlSettings } from "../../mail/mhl.ts";
import { programEntry } from "../../mail/programs.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { type Arguments, switchWords } from "../core/arguments.ts";
import type { Switch } from "../core/command.ts";
import { argumentsFor } from "../core/run.ts";

export const MHL_SWITCHES = {
  bell: { negatable: true, help: "with no pager, ring the bell after each page (the default)" },
  clear: { negatable: true, help: "clear the screen for each page; in a pipe, end with a form feed" },
  folder: { argument: "+folder", completes: "folder", help: "the folder that MessageName shows" },
  form: { argument: "formfile", completes: "format", help: "use this file, not mhl.format" },
  moreproc: { argument: "program", negatable: true, help: "the pager" },
  length: { argument: "lines", help: "the length of a page, with no pager" },
  width: { argument: "columns", help: "the width of the screen" },
  sleep: { argument: "seconds", ignored: true, help: "there is nothing to wait for" },
  fmtproc: { argument: "program", negatable: true, help: "the filter for a body that has the format flag" },
  body: { negatable: true, shortest: 2, help: "lay out the body too (the default)" },
  forward: {
    shortest: 7,
    help: "lay out for a draft: no pager, and lines that start with a dash are guarded",
  },
  forwall: { shortest: 7, help: "as -forward, and enclose the messages as forw does" },
  dashstuffing: { negatable: true, shortest: 2, help: "with those two, guard dashes (the default)" },
  digest: { argument: "list", shortest: 2, help: "with -forwall, enclose them as a digest of this name" },
  volume: { argument: "number", shortest: 2, help: "the digest's volume" },
  issue: { argument: "number", help: "the digest's issue" },
} satisfies Record<string, Switch>;

/** The program that a switch names, else the profile; empty after its `-no` form. */
export function chosenProgram(args: Arguments, name: string, fallback: string | undefined): string {
  return args.flag(name) === false ? "" : (args.text(name) ?? fallback ?? "");
}

/** The profile's `mhl:` line. nmh shows and quotes mail by running mhl, so the line applies there too. */
export function mhlDefaults(store: MailStore): Arguments {
  return argumentsFor("mhl", { switches: MHL_SWITCHES }, [], store.profile);
}

/** What the -width and -fmtproc among mhl's own switches ask for. */
export function settingsFrom(store: MailStore, args: Arguments): MhlSettings {
  const width = args.integer("width");
  if (width !== undefined && width < 1) throw new UserError(`bad argument -width ${width}`);
  return { width, formatproc: chosenProgram(args, "fmtproc", store.profile.get("formatproc")) };
}

/** How another command has a message filtered: by the profile, and by its own -fmtproc if it was given one. */
export function mhlSettings(store: MailStore, args?: Arguments): MhlSettings {
  const passedOn = args?.given.filter(({ name }) => name === "fmtproc") ?? [];
  const defaults = mhlDefaults(store);
  defaults.given.push(...passedOn);
  const entry = programEntry(store, "mhlproc", "mhl");
  const mhlproc = entry === undefined ? undefined : { entry, words: passedOn.flatMap(switchWords) };
  return { ...settingsFrom(store, defaults), mhlproc };
}
