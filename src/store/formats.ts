import { UserError } from "../base/errors.ts";
import { compileFormat } from "../format/compile.ts";
import type { FormatHost, TerminalStyles } from "../format/host.ts";
import { compileFilter, type Filter } from "../format/mhl/filter.ts";
import type { Format } from "../format/program.ts";
import { readUserFile } from "../system/user-file.ts";
import { loadTerminfo } from "../terminfo/load.ts";
import { attributeEscape, colorEscape, hasColor, styleEscape } from "../terminfo/styles.ts";
import { reduceTheme, type Theme } from "../terminfo/theme.ts";
import type { MailStore } from "./mail-store.ts";
import { ThemeFile } from "./theme-file.ts";
import { User } from "./user.ts";

function remembered<Key, Value>(find: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, find(key));
    return known.get(key) as Value;
  };
}

function terminfoStyles(store: MailStore): TerminalStyles {
  const { env } = store;
  const terminfo = loadTerminfo(env.TERM, env);
  const usesColor = hasColor(terminfo) && !env.NO_COLOR;
  let theme: Theme | undefined;
  return {
    bold: attributeEscape(terminfo, "bold"),
    underline: attributeEscape(terminfo, "smul"),
    standout: attributeEscape(terminfo, "smso"),
    dim: attributeEscape(terminfo, "dim"),
    italic: attributeEscape(terminfo, "sitm"),
    reset: attributeEscape(terminfo, "sgr0"),
    hasColor: hasColor(terminfo),
    foreground: remembered((color) => colorEscape(terminfo, "foreground", color)),
    background: remembered((color) => colorEscape(terminfo, "background", color)),
    named: remembered((name) => {
      theme ??= reduceTheme(new ThemeFile(store).theme, usesColor ? terminfo : undefined);
      return terminfo ? styleEscape(terminfo, theme[name], usesColor) : "";
    }),
  };
}

/** This user's settings, for formats. Without `styles`, those of `$TERM` are read when first needed. */
export function formatHost(store: MailStore, styles?: TerminalStyles): FormatHost {
  let terminal = styles;
  return {
    utf8: store.utf8,
    identity: new User(store),
    terminal() {
      terminal ??= terminfoStyles(store);
      return terminal;
    },
    variable: (name) => (Object.hasOwn(store.env, name) ? store.env[name] : undefined),
    entry: remembered((name) => store.profile.get(name) ?? store.context.get(name)),
  };
}

function findFormatFile(store: MailStore, name: string): string {
  const path = store.findFile(name);
  if (!path) throw new UserError(`unable to open format file ${name}: No such file or directory`);
  return path;
}

/** A format file or template, by name or path. Its `fileName` is where it was found. */
export function readFormat(store: MailStore, name: string): Format {
  const path = findFormatFile(store, name);
  return compileFormat(readUserFile(path), path);
}

/** An mhl filter, by name or path. Its `fileName` is where it was found. */
export function readFilter(store: MailStore, name: string): Filter {
  const path = findFormatFile(store, name);
  return compileFilter(readUserFile(path), path);
}
