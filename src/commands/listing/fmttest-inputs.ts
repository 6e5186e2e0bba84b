import { causeOf, errorCode } from "../../base/errors.ts";
import { joinedComponent } from "../../format/fields.ts";
import type { FormatInput } from "../../format/host.ts";
import { UNLIMITED } from "../../format/machine.ts";
import type { Format } from "../../format/program.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { bodyBytesFor, bodyStart } from "../../mail/rows/body-start.ts";
import { countAttachments, previewOf } from "../../mime/summary.ts";
import { MessageFile, readHead, type StoredMessage } from "../../store/message.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, makeCurrent, selectMessages } from "../core/selection.ts";

/** One thing to run the format on. fmttest adds the widths, and what its switches override. */
export type Sample = Omit<FormatInput, "width" | "limit">;

export function textSample(text: string, error?: string): Sample {
  const components = new Map(Object.entries({ text, error }));
  return { component: (name) => components.get(name) };
}

export function addressSamples(list: string): Sample[] {
  return parseAddresses(list).map(({ text, error }) => textSample(text, error));
}

function messageSample(context: CommandContext, format: Format, message: StoredMessage): Sample | undefined {
  try {
    const head = readHead(message, bodyBytesFor(UNLIMITED));
    return {
      component: (name) =>
        name === "body" ? bodyStart(message, head, UNLIMITED) : joinedComponent(head.header, format, name),
      size: () => message.stat().size,
      preview: () => previewOf(message),
      attachments: () => countAttachments(message),
    };
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    context.warn(`unable to open file ${message.label}: ${causeOf(error)}, continuing...`);
    return undefined;
  }
}

export function* fileSamples(context: CommandContext, format: Format, paths: string[]): Iterable<Sample> {
  for (const path of paths) {
    const sample = messageSample(context, format, new MessageFile(path));
    if (sample) yield sample;
  }
}

export function* folderSamples(
  context: CommandContext,
  format: Format,
  given: string | undefined,
  specs: string[],
): Iterable<Sample> {
  const { folder, numbers, sequences } = selectMessages(context, chooseFolder(context, given), specs, "cur");
  makeCurrent(context, folder);
  const unseen = sequences.unionOf(context.store.unseenSequences);
  for (const number of numbers) {
    const sample = messageSample(context, format, folder.message(number));
    if (!sample) continue;
    yield {
      ...sample,
      number,
      lastNumber: folder.numbers().last,
      current: number === sequences.current,
      unseen: unseen.has(number),
      inSequence: (name) => sequences.get(name).has(number),
    };
  }
}
