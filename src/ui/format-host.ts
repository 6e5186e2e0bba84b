import type { FormatHost } from "../format/host.ts";
import { formatHost } from "../store/formats.ts";
import type { MailStore } from "../store/mail-store.ts";
import type { Capabilities } from "./terminal/capabilities.ts";

/** Gives formats plain ANSI for whatever the terminal can do, for `parseSgr` to read back. */
export function readerFormatHost(store: MailStore, terminal: Capabilities): FormatHost {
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
  });
  // In other locales the painter finds the nearest ASCII, which reads better than question marks.
  return { ...host, utf8: true };
}
