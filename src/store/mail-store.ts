import { chmodSync, existsSync, mkdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type Environment, localeIsUtf8 } from "../base/environment.ts";
import { attempt, UserError } from "../base/errors.ts";
import { packageRoot } from "../base/package.ts";
import { ContextFile } from "../profile/context-file.ts";
import { homeDirectory, mmhDirectory, Profile, profilePath } from "../profile/profile.ts";
import { LOCK_METHODS, parseLockMethod } from "../system/locks.ts";
import { setFallbackCharset } from "../text/charset.ts";
import { type FolderSettings, MhFolder } from "./mh-folder.ts";

/** Where the usual packages of nmh keep the site's settings. */
const NMH_ETC_DIRECTORIES = [
  "/etc/nmh",
  "/usr/local/etc/nmh",
  "/usr/local/nmh/etc/nmh",
  "/opt/homebrew/etc/nmh",
];

/** A file in a directory where some package of MH has kept its stock formats. */
const STOCK_FILE = /^\/(etc|usr|opt)\/(.*\/)?[nm]?mh(\/(etc|lib))?\/[^/]+$/;

/** A user's mail: the profile, the context, the folders, and the files that configure them. */
export class MailStore {
  readonly home: string;
  /** The profile's Path. */
  readonly root: string;
  /** Where the user's context, formats and templates are: the mail directory, or mmh's own. */
  readonly settingsDirectory: string;
  readonly context: ContextFile;
  /** Whether the locale is UTF-8. */
  readonly utf8: boolean;
  /** Told of damage that does not stop the work, such as a bad line in a sequences file. */
  onWarning: (message: string) => void = () => {};
  private readonly folderSettings: FolderSettings;

  constructor(
    readonly profile: Profile,
    readonly env: Environment,
  ) {
    const path = profile.get("Path") || profile.get("MailStorage");
    if (!path) throw profile.errorAt("Path", 'the mail directory is not named; add "Path: Mail"');
    const locking = parseLockMethod(profile.get("datalocking") || "fcntl");
    if (!locking) throw profile.errorAt("datalocking", `expected one of ${LOCK_METHODS.join(", ")}`);
    if (!setFallbackCharset(profile.get("Fallback-Charset"))) {
      throw profile.errorAt("Fallback-Charset", "unknown charset");
    }

    this.home = homeDirectory(env);
    this.root = resolve(this.home, this.expandHome(path));
    this.utf8 = localeIsUtf8(env, profile.get("locale"));
    const isMmh = dirname(profile.path) === mmhDirectory(env);
    this.settingsDirectory = isMmh ? mmhDirectory(env) : this.root;
    const contextName = env.MHCONTEXT || (isMmh && env.MMHC) || profile.get("context") || "context";
    this.context = new ContextFile(resolve(this.settingsDirectory, contextName), locking);
    if (isMmh) this.context.adopt(resolve(this.root, contextName));
    this.folderSettings = {
      fileName: profile.get("mh-sequences") ?? ".mh_sequences",
      messageMode: profile.mode("Msg-Protect", 0o600),
      locking,
      context: this.context,
      warn: (message) => this.onWarning(message),
    };
  }

  static open(env: Environment): MailStore {
    const path = profilePath(env);
    if (!existsSync(path)) throw new UserError(`there is no profile ${path}; run tmh to make one`);
    return new MailStore(Profile.read(path), env);
  }

  get inboxName(): string {
    return this.folderName(this.profile.get("Inbox") || "inbox");
  }

  /** Where the reader keeps drafts. In a shell, as in nmh, a draft goes there only if the profile names it. */
  get draftFolderName(): string {
    return this.folderName(this.profile.get("Draft-Folder") || "drafts");
  }

  get unseenSequences(): string[] {
    return this.profile.words("Unseen-Sequence");
  }

  currentFolderName(): string {
    return this.context.get("Current-Folder")?.replace(/^\+/, "") || this.inboxName;
  }

  setCurrentFolder(name: string): void {
    this.context.set("Current-Folder", name);
  }

  expandHome(path: string): string {
    return path === "~" || path.startsWith("~/") ? this.home + path.slice(1) : path;
  }

  /**
   * The name that `+name`, `@subfolder` or a bare name stands for: relative to the mail directory if
   * it lies inside it, else absolute. As in nmh, `./` and `../` start from the working directory.
   */
  folderName(given: string): string {
    if (/[\r\n\0]/.test(given)) throw new UserError("a folder's name cannot hold a line break");
    const name = this.expandHome(given.replace(/^[+@]/, ""));
    let base = this.root;
    if (given.startsWith("@")) base = resolve(this.root, this.currentFolderName());
    else if (/^\.\.?(\/|$)/.test(name)) base = ".";
    const path = resolve(base, name);
    return path.startsWith(`${this.root}/`) ? path.slice(this.root.length + 1) : path;
  }

  folderPath(given: string): string {
    return resolve(this.root, this.folderName(given));
  }

  hasFolder(given: string): boolean {
    const path = this.folderPath(given);
    return existsSync(path) && statSync(path).isDirectory();
  }

  /** An existing folder. Nothing in it is read yet. */
  folder(given: string): MhFolder {
    const path = this.folderPath(given);
    const status = attempt(`open folder ${path}`, () => statSync(path));
    if (!status.isDirectory()) throw new UserError(`unable to open folder ${path}: Not a directory`);
    return new MhFolder(this.folderName(given), path, this.folderSettings);
  }

  /** The folder, made first if it does not exist. */
  ensureFolder(given: string): MhFolder {
    const mode = this.profile.mode("Folder-Protect", 0o700);
    const create = (path: string): void => {
      if (existsSync(path)) return;
      create(dirname(path));
      mkdirSync(path, { recursive: true, mode });
      chmodSync(path, mode);
    };
    const path = this.folderPath(given);
    attempt(`create folder ${path}`, () => create(path));
    return this.folder(given);
  }

  /** An installed nmh's etc directory, or what `$TMH_ETC` puts in its place. */
  get siteDirectory(): string | undefined {
    return (this.env.TMH_ETC ?? NMH_ETC_DIRECTORIES.find(existsSync)) || undefined;
  }

  /** Where formats and templates are looked for, in order. */
  searchPath(): string[] {
    const { settingsDirectory, root, siteDirectory: site } = this;
    const own = new Set([settingsDirectory, root]);
    return [...own, ...(site ? [site] : []), join(packageRoot, "etc"), join(packageRoot, "formats")];
  }

  /** The path of a format, template or other settings file; undefined if there is none. */
  findFile(name: string): string | undefined {
    const isPath = /^(\/|\.\.?\/|~\/)/.test(name);
    const directories = isPath ? ["."] : this.searchPath();
    const found = directories
      .map((directory) => resolve(directory, this.expandHome(name)))
      .find((path) => existsSync(path) && !statSync(path).isDirectory());
    // A profile may name a stock file by the path of an nmh that has since been removed.
    return found ?? (STOCK_FILE.test(name) ? this.findFile(basename(name)) : undefined);
  }
}
