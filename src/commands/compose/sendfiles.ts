// sendfiles, and viamail, which sends any bytes in the same way.

import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { UserError } from "../../base/errors.ts";
import { MAX_MESSAGE_BYTES } from "../../compose/draft/draft-text.ts";
import { leafEntity, serialize } from "../../mime/write/entity.ts";
import { User } from "../../store/user.ts";
import type { CommandLine } from "../../system/command-line.ts";
import { runForOutput } from "../../system/programs.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { fieldLine, sendImmediately } from "./send-immediately.ts";

/** The command that undoes each compression. */
const DECOMPRESSORS = new Map([
  ["gzip", "gzip -cd"],
  ["bzip2", "bzip2 -cd"],
  ["lzma", "lzma -cd"],
  ["compress", "uncompress"],
  ["none", "cat"],
]);

const ADDRESSING_SWITCHES = {
  to: { argument: "address", completes: "address", help: "the recipient" },
  from: { argument: "address", help: "the sender, in place of your own mailbox" },
  subject: { argument: "text", help: "the subject" },
} as const;

interface OctetStreamHeader {
  to: string;
  from: string | undefined;
  subject: string | undefined;
  parameters: string | undefined;
  comment: string | undefined;
  description?: string;
}

function sendOctetStream(
  context: CommandContext,
  fields: OctetStreamHeader,
  bytes: Buffer,
  words: string[],
): Promise<number> {
  const { to, from, subject, parameters, comment, description } = fields;
  if (bytes.length > MAX_MESSAGE_BYTES)
    throw new UserError(`over the limit of ${MAX_MESSAGE_BYTES >> 20} MB`);
  const type = `application/octet-stream${parameters ? `; ${parameters}` : ""}${comment ? ` (${comment})` : ""}`;
  const header = [
    fieldLine("To", to),
    fieldLine("Subject", subject),
    fieldLine("From", from || new User(context.store).mailbox),
    fieldLine("MIME-Version", "1.0"),
    fieldLine("Content-Type", type),
    fieldLine("Content-Description", description),
  ];
  return sendImmediately(context, serialize(leafEntity([header.join("").trimEnd()], bytes, "base64")), words);
}

async function outputOf(context: CommandContext, commandLine: CommandLine, input?: Buffer): Promise<Buffer> {
  const { output, failure } = await runForOutput(context, commandLine, { input });
  if (failure) throw new UserError(`${commandLine[0]} ${failure}; nothing was sent`);
  return output;
}

async function archiveOf(context: CommandContext, paths: string[], method: string): Promise<Buffer> {
  const archive = await outputOf(context, ["tar", "-cf", "-", "--", ...paths]);
  if (method === "none") return archive;
  return method === "gzip" ? gzipSync(archive) : outputOf(context, [method, "-c"], archive);
}

function methodOf(args: Arguments): string {
  const given = args.last("compress", "none", "gzip");
  return given?.value ?? given?.name ?? "gzip";
}

export const sendfiles = defineCommand({
  summary: "Send files and directories as one compressed tar archive.",
  usage: "[recipient subject] file ...",
  completes: "file",
  switches: {
    ...ADDRESSING_SWITCHES,
    compress: {
      argument: "method",
      completes: [...DECOMPRESSORS.keys()],
      help: "gzip (the default), bzip2, lzma, compress or none",
    },
    gzip: { help: "the same as -compress gzip" },
    none: { help: "the same as -compress none" },
  },
  async run(context, args) {
    const paths = [...args.operands];
    const to = args.text("to") ?? paths.shift();
    const subject = args.text("subject") ?? paths.shift();
    if (!to || paths.length === 0)
      throw new UserError("usage: sendfiles [switches] recipient subject file ...");
    const method = methodOf(args);
    const decompressor = DECOMPRESSORS.get(method);
    if (!decompressor) {
      throw new UserError(
        `bad argument -compress ${method}: expected one of ${[...DECOMPRESSORS.keys()].join(", ")}`,
      );
    }
    const fields = {
      to,
      subject,
      from: args.text("from") ?? context.store.env.PERSON,
      parameters: method === "none" ? "type=tar" : `type=tar; x-conversions=${method}`,
      comment: `extract with ${decompressor} | tar xvpf -`,
    };
    return sendOctetStream(context, fields, await archiveOf(context, paths, method), ["-verbose"]);
  },
});

export const viamail = defineCommand({
  summary: "Send standard input as one application/octet-stream.",
  usage: "",
  switches: {
    ...ADDRESSING_SWITCHES,
    parameters: { argument: "text", help: "the parameters of the Content-Type" },
    comment: { argument: "text", help: "a comment in the Content-Type" },
    description: { argument: "text", help: "the Content-Description" },
    verbose: { negatable: true, help: "say who the mail went to" },
  },
  async run(context, args) {
    const to = args.text("to");
    if (!to) throw new UserError("missing -to switch");
    const fields = {
      to,
      from: args.text("from"),
      subject: args.text("subject"),
      parameters: args.text("parameters"),
      comment: args.text("comment"),
      description: args.text("description"),
    };
    return sendOctetStream(
      context,
      fields,
      await buffer(context.input()),
      args.flag("verbose") ? ["-verbose"] : [],
    );
  },
});
