export type Environment = Readonly<Record<string, string | undefined>>;

/** Whether the locale's character set is UTF-8. `override` is the profile's `locale` entry. */
export function localeIsUtf8(env: Environment, override?: string): boolean {
  return /utf-?8/i.test(override || env.LC_ALL || env.LC_CTYPE || env.LANG || "C");
}

/** By custom $BROWSER is a list, and %s stands for the address. Here that always goes last. */
export function browserEntry(env: Environment): string | undefined {
  return env.BROWSER?.split(":")[0]?.replace(/\s+["']?%s["']?/, "");
}
