import { UserError } from "../../base/errors.ts";
import { addAttachments } from "../../compose/draft/attachments.ts";
import { guardedText } from "../../compose/draft/guard.ts";
import type { Digest } from "../../compose/template/encapsulate.ts";
import { forwardedBody, forwardedFiles, nextDigest, sourceOf } from "../../compose/template/forward.ts";
import type { Original } from "../../compose/template/quote.ts";
import { DEFAULT_WIDTH, fillTemplate, readTemplate, withBody } from "../../compose/template/template.ts";
import { localDateText } from "../../header/date.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, type Selection, selectMessages } from "../core/selection.ts";
import { askForEmptyFields, chooseAuthor, signatureFor } from "./author.ts";
import { compose, selectedOrigin } from "./compose.ts";
import {
  inheritEncryption,
  originalAt,
  originalInFile,
  quoteMode,
  switchComponents,
  withMessagesAttached,
} from "./original.ts";
import {
  ADDRESS_SWITCHES,
  ANNOTATE_SWITCHES,
  BUILD_SWITCH,
  COMPOSE_SWITCHES,
  QUOTE_SWITCHES,
  SUBJECT_SWITCH,
} from "./switches.ts";

/** All that comes before the forwarded messages: the header, the template's text and the signature. */
function forwardPreamble(
  context: CommandContext,
  args: Arguments,
  { header }: Original,
  selection?: Selection,
  digest?: Digest,
): Promise<string> {
  const { store } = context;
  const author = chooseAuthor(context, args, selection?.folder, header);
  const format = readTemplate(store, args.text("form") ?? (digest ? "digestcomps" : "forwcomps"));
  const template = fillTemplate(store, format, {
    header,
    components: {
      ...switchComponents(context, args, author),
      digest: digest?.name,
      "nmh-date": localDateText(),
    },
    mailbox: author.identity?.mailbox,
    width: args.integer("width") ?? DEFAULT_WIDTH,
    number: digest?.issue ?? selection?.numbers.first,
    current: digest?.volume,
  });
  return askForEmptyFields(context, args, withBody(template, signatureFor(context, args, author, template)), [
    "To",
  ]);
}

async function forwardFile(context: CommandContext, args: Arguments, file: string): Promise<number> {
  if (args.folder || args.words.length > 0) throw new UserError("can't mix files and folders/msgs");
  const original = await originalInFile(context, args, file);
  const text = withBody(
    await forwardPreamble(context, args, original),
    guardedText(sourceOf(original.message)),
  );
  return compose(context, args, inheritEncryption(context, args, text, [original], false), {});
}

async function forwardMessages(context: CommandContext, args: Arguments): Promise<number> {
  const mode = quoteMode(context, args, "mhl.forward");
  const selection = selectMessages(context, chooseFolder(context, args.folder), args.words, "cur");
  const { folder, numbers } = selection;
  const originals: Original[] = [];
  for (const number of numbers) originals.push(await originalAt(context, args, { folder, number }));
  const name = args.text("digest");
  const digest =
    name === undefined
      ? undefined
      : nextDigest(context.store, name, { issue: args.integer("issue"), volume: args.integer("volume") });
  let text = await forwardPreamble(context, args, originals[0] as Original, selection, digest);

  const decodes = mode !== "mime" && (mode !== undefined || context.view !== undefined);
  if (mode === "mime") {
    const description = `forwarded message${numbers.size > 1 ? "s" : ""}`;
    text = withMessagesAttached(context, args, text, originals, selection, description);
  } else {
    // One message forwarded from the reader is for a person to read, and not for burst.
    const isForBurst = !context.view || numbers.size > 1 || digest !== undefined;
    const stuffsDashes = args.flag("dashstuffing") ?? isForBurst;
    const body = await forwardedBody(context, originals, {
      quoteFilter: mode,
      digest,
      stuffsDashes,
      directory: folder.files?.path,
    });
    text = withBody(addAttachments(text, decodes ? await forwardedFiles(context, originals) : []), body);
  }
  recordUse(context, selection, { current: numbers.first });
  const origin = await selectedOrigin(context, args, selection, "Forwarded");
  return compose(context, args, inheritEncryption(context, args, text, originals, decodes), { origin });
}

export const forw = defineCommand({
  summary: "Forward messages.",
  usage: "[+folder] [msgs]",
  switches: {
    ...ADDRESS_SWITCHES,
    subject: SUBJECT_SWITCH,
    ...QUOTE_SWITCHES,
    dashstuffing: { negatable: true, help: "mark lines that start with a dash, for burst" },
    digest: { argument: "list", help: "make an issue of this digest, with digestcomps" },
    issue: { argument: "number", help: "the digest's issue" },
    volume: { argument: "number", help: "the digest's volume" },
    ...ANNOTATE_SWITCHES,
    ...COMPOSE_SWITCHES,
    build: BUILD_SWITCH,
  },
  async run(context, args) {
    const file = args.text("file");
    return file === undefined ? forwardMessages(context, args) : forwardFile(context, args, file);
  },
});
