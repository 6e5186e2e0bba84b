import { join } from "node:path";
import { explainOrThrow, readOr } from "../base/errors.ts";
import { packageRoot } from "../base/package.ts";
import type { Command } from "../commands/core/command.ts";
import { formatChoice } from "../commands/core/format-switches.ts";
import { READER_SWITCHES } from "../commands/core/reader-switches.ts";
import { argumentsFor } from "../commands/core/run.ts";
import { defaultKeymaps, KEYS_FILE, type Keymaps, readKeymaps } from "../commands/prompt/keymap.ts";
import type { FormatHost } from "../format/host.ts";
import type { Format } from "../format/program.ts";
import { type FormatChoice, loadFormat } from "../mail/rows/format-choice.ts";
import { Lister } from "../mail/rows/lister.ts";
import { formatHost, readFormat } from "../store/formats.ts";
import type { MailStore } from "../store/mail-store.ts";
import { ThemeFile } from "../store/theme-file.ts";
import { fileStamp } from "../system/file-stamp.ts";
import { reduceTheme, type Theme } from "../terminfo/theme.ts";
import { sgrForName } from "./sgr.ts";
import type { Capabilities } from "./terminal/capabilities.ts";

const LIST_FORMAT = "scan.tmh";
const STATUS_FORMAT = "status.tmh";

/** Formats emit plain ANSI SGR for the attributes that the terminal has, which `parseSgr` reads back. */
function readerFormatHost(store: MailStore, terminal: Capabilities): FormatHost {
  const attribute = (capability: string, code: number): string =>
    terminal.has(capability) ? `\x1b[${code}m` : "";
  const host = formatHost(store, {
    bold: attribute("bold", 1),
    dim: attribute("dim", 2),
    italic: attribute("sitm", 3),
    underline: attribute("smul", 4),
    standout: attribute("smso", 7),
    reset: "\x1b[m",
    hasColor: terminal.color,
    foreground: (color) => `\x1b[38;5;${color}m`,
    background: (color) => `\x1b[48;5;${color}m`,
    named: sgrForName,
  });
  // In other locales the painter transliterates to ASCII, which reads better than question marks.
  return { ...host, utf8: true };
}

/**
 * The user's formats, keys and theme. What is broken gives way to the default, and is reported in `problems`.
 */
export class Settings {
  readonly problems: string[] = [];
  readonly host: FormatHost;
  readonly listChoice: FormatChoice;
  readonly lister: Lister;
  readonly statusFormat: Format;
  readonly keymaps: Keymaps;
  readonly theme: Theme;
  private readonly themeFile: ThemeFile;
  private readonly stamp: string;

  /** `chosen` overrides the profile. `scan` is needed to parse the profile's `scan:` line. */
  constructor(
    private readonly store: MailStore,
    terminal: Capabilities,
    scan: Command,
    chosen: { format?: FormatChoice; theme?: string },
  ) {
    const builtIn = (name: string): Format => readFormat(store, join(packageRoot, "formats", name));
    const readerArguments = () => argumentsFor("tmh", { switches: READER_SWITCHES }, [], store.profile);
    const ofProfile = (): FormatChoice | undefined =>
      formatChoice(readerArguments()) ?? formatChoice(argumentsFor("scan", scan, [], store.profile));
    this.host = readerFormatHost(store, terminal);
    this.listChoice = chosen.format ?? this.tryLoad(ofProfile) ?? { form: LIST_FORMAT };
    const listFormat = this.tryLoad(() => loadFormat(store, this.listChoice).format) ?? builtIn(LIST_FORMAT);
    this.lister = new Lister(listFormat, this.host);
    this.statusFormat = this.tryLoad(() => readFormat(store, STATUS_FORMAT)) ?? builtIn(STATUS_FORMAT);
    this.keymaps =
      this.tryLoad(() => readKeymaps(store.root, (problem) => this.problems.push(problem))) ??
      defaultKeymaps();
    this.themeFile = new ThemeFile(
      store,
      chosen.theme ?? readOr(() => readerArguments().text("theme"), undefined),
    );
    this.theme = reduceTheme(this.themeFile.theme, terminal.color ? terminal.terminfo : undefined);
    this.problems.push(...this.themeFile.problems);
    this.stamp = fileStamp(...this.files());
  }

  /** Whether a file has been saved since these settings were read. */
  get isOutdated(): boolean {
    return fileStamp(...this.files()) !== this.stamp;
  }

  /** The files that these settings came from, and those in the mail directory that would override them. */
  files(): string[] {
    const { store, listChoice } = this;
    const formats = [STATUS_FORMAT, ...("form" in listChoice ? [listChoice.form] : [])];
    const overriding = [...formats, KEYS_FILE].map((name) => join(store.root, name));
    return [
      store.profile.path,
      ...formats.flatMap((name) => store.findFile(name) ?? []),
      ...overriding,
      ...this.themeFile.paths,
    ];
  }

  private tryLoad<Result>(load: () => Result): Result | undefined {
    try {
      return load();
    } catch (error) {
      this.problems.push(`${explainOrThrow(error).split("\n")[0]} (using the default)`);
      return undefined;
    }
  }
}
