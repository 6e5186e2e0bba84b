import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import type { Environment } from "../base/environment.ts";
import { UserError } from "../base/errors.ts";
import { readUserFile } from "../system/user-file.ts";
import { type ProfileEntry, parseEntries } from "./entries.ts";

export function homeDirectory(env: Environment): string {
  return env.HOME || homedir();
}

/** Where mmh keeps the profile, the context and the formats. */
export function mmhDirectory(env: Environment): string {
  return resolve(homeDirectory(env), env.MMH || ".mmh");
}

/** Where the profile is, or would be: `$MH`, else ~/.mh_profile, else mmh's if only that exists. */
export function profilePath(env: Environment): string {
  if (env.MH) return resolve(env.MH);
  const nmh = join(homeDirectory(env), ".mh_profile");
  const mmh = resolve(mmhDirectory(env), env.MMHP || "profile");
  return !existsSync(nmh) && existsSync(mmh) ? mmh : nmh;
}

/** The settings of mh-profile(5). Names match in any case, and the first of two entries wins. */
export class Profile {
  private readonly byName = new Map<string, ProfileEntry>();

  constructor(
    readonly path: string,
    readonly entries: readonly ProfileEntry[],
  ) {
    for (const entry of entries.toReversed()) this.byName.set(entry.name.toLowerCase(), entry);
  }

  static read(path: string): Profile {
    const { entries, strays } = parseEntries(readUserFile(path));
    const [stray] = strays;
    if (stray) {
      const text = stray.text.slice(0, 60);
      throw new UserError(`${path}:${stray.line}: expected "name: value", but found "${text}"`);
    }
    return new Profile(path, entries);
  }

  /** Empty for an entry with no value, undefined for none. */
  get(name: string): string | undefined {
    return this.byName.get(name.toLowerCase())?.value;
  }

  /** The value split at white space: a profile has no quoting. */
  words(name: string): string[] {
    return this.get(name)?.match(/\S+/g) ?? [];
  }

  /** The program that an entry names, unless it is one of the `builtIn` MH programs whose job we do anyway. */
  program(name: string, ...builtIn: string[]): string | undefined {
    const entry = this.get(name);
    const isBuiltIn = !entry || (!/\s/.test(entry) && builtIn.includes(basename(entry)));
    return isBuiltIn ? undefined : entry;
  }

  /** A file mode in octal, such as Msg-Protect. */
  mode(name: string, fallback: number): number {
    const value = this.get(name);
    if (!value) return fallback;
    if (!/^0*[0-7]{1,4}$/.test(value)) throw this.errorAt(name, `"${value}" is not an octal mode`);
    return Number.parseInt(value, 8);
  }

  /** An error that names the file and the line of an entry. */
  errorAt(name: string, cause: string): UserError {
    const entry = this.byName.get(name.toLowerCase());
    const place = entry ? `${this.path}:${entry.line}: ${entry.name}` : `${this.path}: ${name}`;
    return new UserError(`${place}: ${cause}`);
  }
}
