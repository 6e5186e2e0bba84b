import { mkdirSync, openSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { Readable } from "node:stream";
import { attempt, UserError } from "../../base/errors.ts";
import { fillCommand, parameterWords, typeWords } from "../../mail/parts/command-escapes.ts";
import { PartSaver, writeContent } from "../../mail/parts/save.ts";
import { typeEntry } from "../../mail/parts/type-entries.ts";
import { decodedChunks, encodingProblem } from "../../mime/content.ts";
import { safeFileName } from "../../mime/file-name.ts";
import { allParts, enclosesMessage, hasType, type Part } from "../../mime/part.ts";
import { readStructure } from "../../mime/structure.ts";
import { deliverOne } from "../../store/delivery.ts";
import { runOnTerminal } from "../../system/programs.ts";
import { decodeText } from "../../text/charset.ts";
import { safeLine, safeText } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { CLOBBER_POLICIES, storeInFile, type Target } from "./clobber.ts";
import { attemptEach, chooseInputs, type InputMessage } from "./inputs.ts";
import { FILE_SWITCH, PART_SWITCHES, PartFilter } from "./part-filter.ts";
import { warningFor } from "./part-warnings.ts";

/** The exit status counts the parts not stored, but a shell gives higher numbers other meanings. */
const MAX_EXIT_STATUS = 120;

/** Where a part was stored. */
interface Destination {
  /** Such as "as file 12.1.txt". */
  description: string;
  isStdout?: boolean;
}

function defaultTemplate(part: Part): string {
  // A decrypted message is not stored in a folder by default.
  if (enclosesMessage(part)) return part.isDecrypted ? "%m%P.eml" : "+";
  if (hasType(part, "text")) return "%m%P.txt";
  const isTar = part.contentType.parameters.get("type")?.toLowerCase() === "tar";
  return part.type === "application/octet-stream" && isTar ? "%m%P.tar" : "%m%P.%s";
}

function escapesFor(input: InputMessage, part: Part): Record<string, string> {
  const [t, s] = typeWords(part);
  return { m: input.name, P: part.number && `.${part.number}`, p: part.number, t, s, "%": "%" };
}

function partName(input: InputMessage, part: Part): string {
  return `message ${input.name}${part.number && ` part ${part.number}`}`;
}

function shownPath(path: string): string {
  const fromHere = relative(".", path);
  return fromHere.startsWith("../") ? path : fromHere;
}

/** Stores parts where the switches and the profile say. */
class PartStorer {
  /** Set once -outfile has its first part; the others are added to it. */
  private outfilePath: string | undefined;
  private readonly saver: PartSaver;

  constructor(
    private readonly context: CommandContext,
    private readonly args: Arguments<"outfile" | "auto" | "clobber">,
  ) {
    this.saver = new PartSaver(context);
  }

  store(input: InputMessage, part: Part): Promise<Destination> {
    const outfile = this.args.text("outfile");
    if (outfile !== undefined) return outfile === "-" ? this.toOutput(part) : this.toOutfile(part, outfile);
    const directory = this.directoryFor(input);
    const sendersName = this.args.flag("auto") ? safeFileName(part.name) : undefined;
    if (sendersName)
      return this.toFile(part, { path: resolve(directory, sendersName), isUserSupplied: false });

    const template = typeEntry(this.context.store, "mhstore-store", part.type) ?? defaultTemplate(part);
    const escapes = escapesFor(input, part);
    if (template === "-") return this.toOutput(part);
    if (/^[+@]/.test(template)) return this.toFolder(part, template);
    if (/^[|!]/.test(template)) {
      const command = fillCommand(template.slice(1).trim(), part, { ...escapes, a: parameterWords(part) });
      return this.toCommand(part, command, directory);
    }
    const name = template.replace(/%(.)/g, (whole, letter: string) => escapes[letter] ?? whole);
    return this.toFile(part, {
      path: resolve(directory, this.context.store.expandHome(name)),
      isUserSupplied: false,
    });
  }

  private directoryFor({ folder }: InputMessage): string {
    const { store } = this.context;
    const storage = store.profile.get("nmh-storage");
    return storage ? resolve(folder?.path ?? ".", store.expandHome(storage)) : resolve(".");
  }

  private async toFile(part: Part, target: Target): Promise<Destination> {
    const directory = dirname(target.path);
    attempt(`create ${directory}`, () => mkdirSync(directory, { recursive: true }));
    const path = await storeInFile(
      this.context,
      part,
      target,
      this.args.text("clobber") ?? "ask",
      this.saver,
    );
    return { description: `as file ${shownPath(path)}` };
  }

  private async toOutfile(part: Part, outfile: string): Promise<Destination> {
    const { context, outfilePath } = this;
    if (outfilePath === undefined) {
      const target = { path: resolve(context.store.expandHome(outfile)), isUserSupplied: true };
      // -outfile overwrites by default, like a shell's >.
      this.outfilePath = await storeInFile(
        context,
        part,
        target,
        this.args.text("clobber") ?? "always",
        this.saver,
      );
      return { description: `as file ${shownPath(this.outfilePath)}` };
    }
    const descriptor = attempt(`write ${outfilePath}`, () => openSync(outfilePath, "a"));
    await writeContent(context, part, descriptor, outfilePath);
    return { description: `as file ${shownPath(outfilePath)}` };
  }

  private async toOutput(part: Part): Promise<Destination> {
    const { out, pacer, view } = this.context;
    const isDisplayed = out.isTerminal || view !== undefined;
    const held: Buffer[] = [];
    for await (const chunk of decodedChunks(part, pacer)) {
      if (isDisplayed) held.push(chunk);
      else out.write(chunk);
    }
    out.write(safeText(decodeText(Buffer.concat(held), part.contentType.parameters.get("charset"))));
    return { description: "to stdout", isStdout: true };
  }

  private async toFolder(part: Part, given: string): Promise<Destination> {
    const { store, pacer } = this.context;
    const folder = given.length > 1 ? given : `+${this.currentFolderName()}`;
    const number = await deliverOne(this.context, {
      folder,
      content: decodedChunks(part, pacer),
      seen: true,
    });
    return { description: `to folder ${store.folderName(folder)} as message ${number}` };
  }

  private currentFolderName(): string {
    const { openFolder, store } = this.context;
    const isOrdinary = openFolder && !openFolder.readOnly && store.hasFolder(`+${openFolder.path}`);
    return isOrdinary ? openFolder.path : store.currentFolderName();
  }

  private async toCommand(part: Part, command: string, cwd: string): Promise<Destination> {
    const input = Readable.from(decodedChunks(part, this.context.pacer));
    const { failure } = await runOnTerminal(this.context, ["/bin/sh", "-c", command], { input, cwd });
    if (failure) throw new UserError(`${command} ${failure}`);
    return { description: `using command ${command}` };
  }
}

export const mhstore = defineCommand({
  summary: "Save the parts of messages in files.",
  usage: "[+folder] [msgs]",
  switches: {
    auto: { negatable: true, help: "use the file names that the sender gave, made safe" },
    verbose: { negatable: true, help: "say where each part went (the default)" },
    file: FILE_SWITCH,
    outfile: {
      argument: "file",
      completes: "file",
      takesDash: true,
      help: "put all in this file, or on standard output for -",
    },
    ...PART_SWITCHES,
    clobber: {
      argument: "policy",
      completes: CLOBBER_POLICIES,
      help: "if a file exists: ask (the default), always, never, auto (name-1.ext) or suffix (name.ext.1)",
    },
  },
  acrossFolders: { namesSource: (args) => args.folder !== undefined || args.last("file") !== undefined },
  async run(context, args) {
    const policy = args.text("clobber");
    if (policy !== undefined && !CLOBBER_POLICIES.includes(policy))
      throw new UserError(`bad argument -clobber ${policy}: expected one of ${CLOBBER_POLICIES.join(", ")}`);
    // A pipe may lead to uudecode, and the user may have a program of their own for winmail.dat.
    const filter = new PartFilter(args, ({ type, wrapping }) =>
      wrapping === "uuencode"
        ? args.text("outfile") === "-"
        : Boolean(context.store.profile.get(`mhstore-store-${type}`)),
    );
    const storer = new PartStorer(context, args);
    let unstored = 0;

    const unread = await attemptEach(context, await chooseInputs(context, args), async (input) => {
      const root = await readStructure(input.message, context.pacer, {
        preferred: filter.preferred,
        gpg: context,
      });
      const parts = filter.select(root);
      for (const part of allParts(root)) {
        // These go to standard error, because standard output may be carrying the parts.
        for (const { text } of part.verdicts ?? []) context.warn(`${partName(input, part)}: ${text}`);
        if (part.encrypted && part.notice && !parts.includes(part))
          context.warn(`${partName(input, part)}: ${part.notice}`);
      }
      if (parts.length === 0) throw new UserError(`message ${input.name} has no such part`);
      unstored += await attemptEach(context, parts, async (part) => {
        if (part.problem) throw new UserError(`${input.message.label}: ${part.problem}`);
        const { description, isStdout } = await storer.store(input, part);
        const warning = warningFor(part) ?? encodingProblem(part);
        if (warning) context.warn(`${partName(input, part)}: ${warning}`);
        if (args.flag("verbose") === false) return;
        const report = safeLine(`storing ${partName(input, part)} ${description}`);
        if (isStdout) context.warn(report);
        else context.out.write(`${report}\n`);
      });
    });
    return Math.min(unread + unstored, MAX_EXIT_STATUS);
  },
});
