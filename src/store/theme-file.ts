// Reading tmh.theme: on each line a part of the screen and its style, or `include` and another theme.

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { explainOrThrow, UserError } from "../base/errors.ts";
import { packageRoot } from "../base/package.ts";
import { unknownName } from "../format/error.ts";
import { readUserFile } from "../system/user-file.ts";
import { DEFAULT_THEME, findStyleName, parseStyle, STYLE_NAMES, type Theme } from "../terminfo/theme.ts";
import type { MailStore } from "./mail-store.ts";

const THEME_FILE = "tmh.theme";
/** A colour starts with `#` too, so a comment after a style needs a space after its `#`. */
const COMMENT = /^\s*#.*|\s#(\s.*)?$/;

export function noSuchTheme(name: string): UserError {
  return new UserError(`there is no theme called "${name}"; tmh has dark and light`);
}

/** The user's theme. A bad line is left out, and reported in `problems`. */
export class ThemeFile {
  theme: Theme = DEFAULT_THEME;
  readonly problems: string[] = [];
  /** The files that it came from, or would come from. */
  readonly paths: string[];
  private readonly included = new Set<string>();
  /** Whether the theme named `base` was found. */
  hasBase = false;

  /** tmh.theme is read over the theme named `base`, which takes the place of a built-in one that it includes. */
  constructor(
    private readonly store: MailStore,
    base?: string,
  ) {
    const own = join(store.root, THEME_FILE);
    this.paths = [own];
    if (base !== undefined) this.attempt("-theme", () => this.includeBase(base));
    if (existsSync(own)) this.attempt(own, () => this.read(own));
  }

  private includeBase(name: string): void {
    this.include(name);
    this.hasBase = true;
  }

  private include(name: string): void {
    const { store } = this;
    const own = [`${name}.theme`, name].map((file) => resolve(store.root, store.expandHome(file)));
    const [withSuffix = "", asGiven = ""] = own;
    const builtIn = join(packageRoot, "etc", `${name.toLowerCase()}.theme`);
    const path = [withSuffix, builtIn, asGiven].find(existsSync);
    if (path === builtIn && this.hasBase) return;
    this.paths.push(path ?? withSuffix);
    if (!path) throw noSuchTheme(name);
    this.read(path);
  }

  private read(path: string): void {
    if (this.included.has(path)) throw new UserError(`${path} is included already`);
    this.included.add(path);
    for (const [index, line] of readUserFile(path).split("\n").entries())
      this.attempt(`${path}:${index + 1}`, () => this.apply(line.replace(COMMENT, "")));
  }

  private apply(line: string): void {
    const [, written, rest = ""] = /^\s*([^\s:]+):?(.*)$/s.exec(line) ?? [];
    if (written === undefined) return;
    const name = findStyleName(written);
    if (name) this.theme = { ...this.theme, [name]: parseStyle(rest) };
    else if (written.toLowerCase() === "include") this.include(rest.trim());
    else throw new UserError(unknownName("part of the screen", written, STYLE_NAMES));
  }

  private attempt(place: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.problems.push(`${place}: ${explainOrThrow(error)}`);
    }
  }
}
