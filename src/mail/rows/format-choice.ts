import { compileFormat } from "../../format/compile.ts";
import type { Format } from "../../format/program.ts";
import { readFormat } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";

/** A format as the user named it: `-form file` or `-format string`. */
export type FormatChoice = { form: string } | { format: string };

/** What scan prints when it is given no format: the listing that every MH has. */
export const DEFAULT_SCAN_FORMAT: FormatChoice = {
  format: [
    "%4(msg)%<(cur)+%| %>%<{replied}-%| %>",
    "%02(mon{date})/%02(mday{date})%<{date} %|*%>",
    "%<(mymbox{from})%<{to}To:%14(decode(friendly{to}))%>%>",
    "%<(zero)%17(decode(friendly{from}))%>  ",
    "%(decode{subject})%<{body}<<%{body}>>%>\n",
  ].join(""),
};

interface LoadedFormat {
  format: Format;
  /** The file that it came from, if any. */
  path: string | undefined;
}

/** Throws FormatError for a mistake in the format, and UserError if its file cannot be read. */
export function loadFormat(store: MailStore, choice: FormatChoice): LoadedFormat {
  if ("format" in choice) return { format: compileFormat(choice.format, "-format"), path: undefined };
  if (choice.form.startsWith("="))
    return { format: compileFormat(choice.form.slice(1), "-form"), path: undefined };
  const format = readFormat(store, choice.form);
  return { format, path: format.fileName };
}
