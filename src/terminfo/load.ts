import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Environment } from "../base/environment.ts";
import { parseTerminfo, type Terminfo } from "./entry.ts";

const SYSTEM_DIRECTORIES = [
  "/etc/terminfo",
  "/lib/terminfo",
  "/usr/share/terminfo",
  "/usr/lib/terminfo",
  "/usr/share/lib/terminfo",
  "/usr/local/share/terminfo",
  "/opt/homebrew/opt/ncurses/share/terminfo",
];

/** term(5)'s limit. */
const MAX_ENTRY_BYTES = 32768;

/** The order of terminfo(5), where an empty item of `$TERMINFO_DIRS` stands for the system's. */
function searchPath(env: Environment): string[] {
  const listed = env.TERMINFO_DIRS?.split(":").flatMap((directory) => directory || SYSTEM_DIRECTORIES);
  return [
    ...(env.TERMINFO ? [env.TERMINFO] : []),
    ...(env.HOME ? [join(env.HOME, ".terminfo")] : []),
    ...(listed ?? []),
    ...SYSTEM_DIRECTORIES,
  ];
}

function readEntry(path: string): Buffer | undefined {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    return status?.isFile() && status.size <= MAX_ENTRY_BYTES ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

/** ncurses refuses a printer, and a generic line such as `unknown` whose terminal could be anything. */
function isScreen({ booleans, strings }: Terminfo): boolean {
  return !booleans.has("hc") && (!booleans.has("gn") || strings.has("cup"));
}

/** The first sound entry for a terminal. As in ncurses, a damaged or unreadable one is passed over. */
export function loadTerminfo(name: string | undefined, env: Environment): Terminfo | undefined {
  if (!name || name.includes("/")) return undefined;
  // File systems that ignore case, as on macOS, name the subdirectory in hexadecimal.
  const subdirectories = [name.charAt(0), name.charCodeAt(0).toString(16)];
  for (const directory of searchPath(env)) {
    for (const subdirectory of subdirectories) {
      const bytes = readEntry(join(directory, subdirectory, name));
      const entry = bytes && parseTerminfo(bytes);
      if (entry) return isScreen(entry) ? entry : undefined;
    }
  }
  return undefined;
}
