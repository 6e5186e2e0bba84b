// A message laid out by an mhl filter, with the user's own programs where the profile names them.
import { UserError } from "../../base/errors.ts";
import type { FormatHost } from "../../format/host.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { formatprocArguments, layOut } from "../../format/mhl/layout.ts";
import { Header } from "../../header/fields.ts";
import type { MailContext } from "../../store/context.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { decodeText } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";

export interface MhlSettings {
  /** Wins over the filter's own width, and the screen's. */
  width?: number;
  /** The program for a body that the filter marks with `format`. */
  formatproc?: string;
  /** The user's program in mhl's place, and what it is told beyond the filter's name. */
  mhlproc?: { entry: string; words: string[] };
}

export interface FilteredMessage {
  header: Header;
  /** What the component MessageName shows. */
  name?: string;
  /** The whole message as it is stored, for a program of the user's. */
  source(): Buffer;
  /** The body as readable text. Without it, only the header is laid out. */
  text?(): Promise<string>;
}

async function outputOf(
  context: MailContext,
  entry: string,
  words: string[],
  input: Buffer,
): Promise<string> {
  const { runForOutput } = await import("../../system/programs.ts");
  const { output, failure } = await runForOutput(context, commandLineOf(entry, words), { input });
  if (failure) throw new UserError(`${entry} ${failure}`);
  return decodeText(output);
}

/** A formatproc gets the body undecoded, since its arguments tell it the type and the encoding. */
async function bodyOf(
  context: MailContext,
  filter: Filter,
  host: FormatHost,
  message: FilteredMessage,
  { formatproc }: MhlSettings,
): Promise<string | undefined> {
  const words = formatproc ? formatprocArguments(filter, host, message.header) : undefined;
  if (!formatproc || !words || !message.text) return message.text?.();
  const source = message.source();
  const body = source.subarray(new Header(source).bodyOffset);
  return body.length === 0 ? "" : outputOf(context, formatproc, words, body);
}

/** The message as `filter` lays it out. The result is safe for a terminal. */
export async function filterMessage(
  context: MailContext,
  filter: Filter,
  host: FormatHost,
  message: FilteredMessage,
  settings: MhlSettings,
  screenWidth: number,
): Promise<string> {
  const { mhlproc, width = filter.global.width } = settings;
  if (mhlproc) {
    const part = message.text ? ["-noclear"] : ["-nobody", "-nomoreproc"];
    const words = ["-form", filter.fileName, ...part, ...mhlproc.words];
    return safeText(await outputOf(context, mhlproc.entry, words, message.source()));
  }
  const { header, name } = message;
  const body = await bodyOf(context, filter, host, message, settings);
  return layOut(
    { ...filter, global: { ...filter.global, width } },
    host,
    { header, body, name },
    screenWidth,
  );
}
