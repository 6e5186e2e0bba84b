// The profile's `mhl:` line. nmh shows and quotes mail by running mhl, so the line applies there too.
import { UserError } from "../../base/errors.ts";
import { parseSwitches, Switches } from "../../profile/switches.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { MhlSettings } from "./filter-message.ts";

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
} as const;

/** The program that a switch names, else the profile; empty after its `-no` form. */
export function chosenProgram(args: Switches, name: string, fallback: string | undefined): string {
  return args.flag(name) === false ? "" : (args.text(name) ?? fallback ?? "");
}

export function mhlDefaults({ profile }: MailStore): Switches {
  try {
    return parseSwitches({ switches: MHL_SWITCHES }, profile.words("mhl"), new Switches());
  } catch (error) {
    throw error instanceof UserError ? profile.errorAt("mhl", error.message) : error;
  }
}

/** What the -width and -fmtproc among mhl's own switches ask for. */
export function settingsFrom(store: MailStore, args: Switches): MhlSettings {
  const width = args.integer("width");
  if (width !== undefined && width < 1) throw new UserError(`bad argument -width ${width}`);
  return { width, formatproc: chosenProgram(args, "fmtproc", store.profile.get("formatproc")) };
}

/** How another command has a message filtered: by the profile, and by its own -fmtproc if it was given one. */
export function mhlSettings(store: MailStore, args?: Switches): MhlSettings {
  const passedOn = args?.given.filter(({ name }) => name === "fmtproc") ?? [];
  const defaults = mhlDefaults(store);
  defaults.given.push(...passedOn);
  const entry = store.profile.program("mhlproc", "mhl");
  const words = passedOn.flatMap(({ value }) => (value === undefined ? "-nofmtproc" : ["-fmtproc", value]));
  const mhlproc = entry === undefined ? undefined : { entry, words: words };
  return { ...settingsFrom(store, defaults), mhlproc };
}
