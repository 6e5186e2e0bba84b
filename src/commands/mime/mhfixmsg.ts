import { renameSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { attempt, Cancelled, UserError } from "../../base/errors.ts";
import { runRemovalProgram } from "../../mail/filing/removers.ts";
import { Fixer, type FixOptions } from "../../mail/mhfixmsg/fixer.ts";
import { assertCharset } from "../../mail/mhfixmsg/text-fixes.ts";
import { MessageFile } from "../../store/message.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { StagedFile } from "../../system/staged-file.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { REMOVAL_SWITCHES, removalMethod } from "../filing/removal-switches.ts";
import { attemptEach, chooseInputs, fileInput, type InputMessage } from "../reading/inputs.ts";

const DATA_DOMAINS = ["8bit", "7bit", "binary"] as const;

function fixOptionsOf(args: Arguments): FixOptions {
  const isOn = (name: string): boolean => args.flag(name) ?? true;
  const typed = args.text("decodetext") ?? "8bit";
  const domain = DATA_DOMAINS.find((name) => name === typed.toLowerCase());
  if (!domain) throw new UserError(`bad argument -decodetext ${typed}: expected 8bit, 7bit or binary`);
  const fieldCharset = args.text("decodeheaderfieldbodies");
  if (fieldCharset !== undefined && !/^utf-?8$/i.test(fieldCharset)) {
    throw new UserError(`bad argument -decodeheaderfieldbodies ${fieldCharset}: expected utf-8`);
  }
  const charset = args.text("textcharset");
  if (charset !== undefined) assertCharset(charset);
  return {
    decodeText: isOn("decodetext") ? domain : undefined,
    decodeTypes: (args.text("decodetypes") ?? "text,application/ics").split(",").map((type) => type.trim()),
    decodeFields: fieldCharset !== undefined,
    lineEnding: isOn("crlflinebreaks") ? "\r\n" : "\n",
    charset,
    addsPlainText: isOn("reformat"),
    replacesPlainText: args.flag("replacetextplain") ?? false,
    fixesBoundary: isOn("fixboundary"),
    fixesCompositeEncoding: isOn("fixcte"),
    separatesBase64Footer: isOn("checkbase64"),
    typesToCheck: args.texts("fixtype").map((type) => type.toLowerCase()),
  };
}

async function sourcesOf(context: CommandContext, args: Arguments): Promise<InputMessage[]> {
  const [path, another] = args.words;
  if (path !== undefined && isAbsolute(path) && another === undefined)
    return [await fileInput(context, path)];
  return chooseInputs(context, args, args.flag("changecur") === false ? { current: undefined } : {});
}

/** The original is kept as rmm would keep it. */
async function replace(
  context: CommandContext,
  args: Arguments,
  path: string,
  before: Buffer,
  after: Buffer,
): Promise<void> {
  const mode = statSync(path).mode & 0o777;
  const method = removalMethod(context, args);
  if (!method.program) {
    replaceFile(join(dirname(path), BACKUP_PREFIX + basename(path)), before, mode);
    return replaceFile(path, after, mode);
  }
  // The program may destroy the original, so the new text is on the disk first.
  const staged = new StagedFile(dirname(path), mode);
  try {
    staged.write(after);
    staged.finish();
    await runRemovalProgram(context, method, [path]);
    attempt(`write ${path}`, () => renameSync(staged.path, path));
  } finally {
    staged.discard();
  }
}

export const mhfixmsg = defineCommand({
  summary: "Rewrite messages: repair their MIME, decode their text, and add plain text to HTML.",
  usage: "[+folder] [msgs]",
  switches: {
    decodetext: {
      argument: "8bit|7bit|binary",
      negatable: true,
      completes: DATA_DOMAINS,
      help: "undo base64 and quoted-printable in text that then fits this; 8bit by default",
    },
    decodetypes: { argument: "types", help: "the types to decode, with commas between; text by default" },
    decodeheaderfieldbodies: {
      argument: "utf-8",
      negatable: true,
      help: "decode the header's encoded words",
    },
    crlflinebreaks: {
      negatable: true,
      help: "end lines with CRLF in text that stays in base64 (the default)",
    },
    textcharset: { argument: "charset", negatable: true, help: "convert plain text to this charset" },
    reformat: { negatable: true, help: "give other text a plain alternative (the default)" },
    replacetextplain: { negatable: true, help: "do so even in the place of one that is there" },
    fixboundary: { negatable: true, help: "correct the message's boundary (the default)" },
    fixcte: { negatable: true, help: "correct the transfer encoding of a multipart (the default)" },
    checkbase64: { negatable: true, help: "make a footer after base64 a part of its own (the default)" },
    fixtype: { argument: "type", help: "ask file(1) what parts of this type really are; may be repeated" },
    file: {
      argument: "file",
      completes: "file",
      takesDash: true,
      help: "fix this file, or standard input for -",
    },
    outfile: {
      argument: "file",
      completes: "file",
      takesDash: true,
      help: "write here, and leave the message as it is",
    },
    rmmproc: REMOVAL_SWITCHES.rmmproc,
    changecur: { negatable: true, help: "make the last message current (the default)" },
    verbose: { negatable: true, help: "say what is changed" },
  },
  async run(context, args) {
    const options = fixOptionsOf(args);
    const outfile = args.text("outfile");
    const written: Buffer[] = [];
    const sources = await sourcesOf(context, args);
    if (outfile === undefined && sources.some(({ folder }) => folder && !folder.files)) {
      throw new UserError("only messages in an MH folder can be changed in place; use -outfile");
    }
    const failures = await attemptEach(context, sources, async ({ message, name }) => {
      const before = message.readAll();
      const fixer = new Fixer(context, options);
      let after = before;
      try {
        after = await fixer.fixMessage(before);
      } catch (error) {
        const isUserError = error instanceof UserError && !(error instanceof Cancelled);
        throw isUserError ? new UserError(`${message.label}: ${error.message}`) : error;
      } finally {
        // As a filter for arriving mail, it must pass on even a message that it cannot fix.
        if (outfile === "-") context.out.write(after);
        else if (outfile !== undefined) written.push(after);
      }
      if (args.flag("verbose")) for (const change of fixer.changes) context.warn(`${name} ${change}`);
      if (outfile === undefined && after !== before && message instanceof MessageFile) {
        await replace(context, args, message.label, before, after);
      }
    });
    if (outfile !== undefined && written.length > 0) {
      attempt(`write ${outfile}`, () => writeFileSync(outfile, Buffer.concat(written), { mode: 0o600 }));
    }
    return failures > 0 ? 1 : 0;
  },
});
