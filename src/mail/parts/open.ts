import { mkdtempSync, rmSync } from "node:fs";
import { platform } from "node:os";
import { extname, join } from "node:path";
import { browserEntry } from "../../base/environment.ts";
import { attempt, UserError } from "../../base/errors.ts";
import { contentOf } from "../../mime/content.ts";
import type { Part } from "../../mime/part.ts";
import { isOpenableUrl } from "../../mime/text/links.ts";
import type { MailContext } from "../../store/context.ts";
import { type CommandLine, commandLineOf } from "../../system/command-line.ts";
import { runForOutput, runOnTerminal } from "../../system/programs.ts";
import { temporaryDirectory } from "../../system/scratch-file.ts";
import { decodeText } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import { fillCommand, harmlessWord, parameterWords, typeWords } from "./command-escapes.ts";
import { mailcapEntries } from "./mailcap.ts";
import { createFile, fileNameFor } from "./save.ts";
import { typeEntry } from "./type-entries.ts";

const DESKTOP_OPENER = platform() === "darwin" ? "open" : "xdg-open";

function shell(command: string): CommandLine {
  return ["/bin/sh", "-c", command];
}

/** A part in a file of its own, in a directory that only the user can enter. */
class ViewedFile {
  readonly directory: string;

  constructor(
    private readonly context: MailContext,
    private readonly part: Part,
  ) {
    const parent = temporaryDirectory(context.store.env);
    this.directory = attempt(`write in ${parent}`, () => mkdtempSync(join(parent, "tmh-part-")));
  }

  /** Writes the file and returns its path. Viewers go by its name, so `%s` in `template` is the name's stem. */
  async write(template?: string): Promise<string> {
    const name = fileNameFor(this.context, this.part);
    const ownExtension = extname(name).replace(/(?<=.).+/s, harmlessWord);
    const [before = "", suffix = ownExtension] = template?.replaceAll("/", "_").split("%s") ?? [];
    const extension = suffix && name.endsWith(suffix) ? suffix : extname(name);
    const stem = harmlessWord(name.slice(0, name.length - extension.length)).slice(0, 50);
    const path = join(this.directory, before + stem + suffix);
    await createFile(this.context, this.part, path);
    return path;
  }

  remove(): void {
    rmSync(this.directory, { recursive: true, force: true });
  }
}

/** A command that does not name the file reads it on standard input. */
function feeding(command: string, path: string, part: Part): string {
  return `${fillCommand("exec <%f", part, { f: path })}\n${command}`;
}

function fillShowEntry(template: string, part: Part, path: string): string {
  const description = harmlessWord(part.header.get("content-description")?.trim() ?? "");
  const escapes = { f: path, F: path, s: typeWords(part)[1], d: description, a: parameterWords(part) };
  // %l, and the %p and %e of older profiles, ask for a listing or a pause first.
  return fillCommand(template, part, { ...escapes, l: "", p: "", e: "" });
}

/** Whether the part's `mhshow-show-*` entry asks that the part be named before it is shown. */
export function wantsListing(context: MailContext, part: Part): boolean {
  return /%[lp]/.test(typeEntry(context.store, "mhshow-show", part.type) ?? "");
}

async function profileCommand(
  context: MailContext,
  part: Part,
  file: ViewedFile,
): Promise<string | undefined> {
  const template = typeEntry(context.store, "mhshow-show", part.type);
  if (template === undefined) return undefined;
  const suffix = typeEntry(context.store, "mhshow-suffix", part.type);
  const path = await file.write(suffix && `%s${suffix}`);
  const command = fillShowEntry(template, part, path);
  return template.includes("%F") ? command : feeding(command, path, part);
}

interface Viewer {
  command: string;
  /** Whether it prints text for us to show, instead of taking the screen. */
  printsText: boolean;
}

async function mailcapViewer(
  context: MailContext,
  part: Part,
  file: ViewedFile,
): Promise<Viewer | undefined> {
  for (const { command, fields } of mailcapEntries(context.store, part)) {
    const path = await file.write(fields.get("nametemplate"));
    const fill = (template: string): string =>
      fillCommand(template, part, { s: path, t: typeWords(part).join("/") });
    const test = fields.get("test");
    if (test && (await runForOutput(context, shell(fill(test)))).failure) continue;
    const filled = command.includes("%s") ? fill(command) : feeding(fill(command), path, part);
    return { command: filled, printsText: fields.has("copiousoutput") };
  }
  return undefined;
}

async function runViewer(
  context: MailContext,
  part: Part,
  viewer: Viewer,
  input?: Buffer,
): Promise<string | undefined> {
  const commandLine = shell(viewer.command);
  const end = viewer.printsText ? await runForOutput(context, commandLine, { input }) : undefined;
  const { failure } = end ?? (await runOnTerminal(context, commandLine));
  if (failure) throw new UserError(`the viewer for ${part.type} ${failure}`);
  return end && safeText(decodeText(end.output));
}

/** What the user's `mhshow-show-*` entry prints for a part, made safe; undefined if there is no entry. */
export async function convertPart(context: MailContext, part: Part): Promise<string | undefined> {
  const template = typeEntry(context.store, "mhshow-show", part.type);
  if (template === undefined) return undefined;
  if (part.isDecrypted) {
    // Decrypted text goes to no file that the user did not ask for, so an entry that needs one is passed over.
    const viewer = { command: fillShowEntry(template, part, ""), printsText: true };
    return /%f/i.test(template) ? undefined : runViewer(context, part, viewer, contentOf(part));
  }
  const file = new ViewedFile(context, part);
  try {
    const command = await profileCommand(context, part, file);
    return command && (await runViewer(context, part, { command, printsText: true }));
  } finally {
    file.remove();
  }
}

/**
 * Opens a part with its `mhshow-show-*` entry, else through mailcap, else with the desktop's opener.
 * Returns what a `copiousoutput` viewer printed.
 */
export async function openPart(context: MailContext, part: Part): Promise<string> {
  const file = new ViewedFile(context, part);
  let isInUse = false;
  try {
    const command = await profileCommand(context, part, file);
    const viewer = command ? { command, printsText: false } : await mailcapViewer(context, part, file);
    if (viewer) return (await runViewer(context, part, viewer)) ?? "";
    await runOpener(context, [DESKTOP_OPENER, await file.write()], `add an mhshow-show-${part.type} entry`);
    // The opener returns before the program that it starts has read the file.
    isInUse = true;
    return "";
  } finally {
    if (!isInUse) file.remove();
  }
}

async function runOpener(context: MailContext, commandLine: CommandLine, advice: string): Promise<void> {
  try {
    const { failure } = await runOnTerminal(context, commandLine);
    if (failure) throw new UserError(`${commandLine[0]} ${failure}`);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${error.message}; ${advice}`) : error;
  }
}

/** Opens a web or mail address with `$BROWSER`, else with the desktop's opener. */
export async function openUrl(context: MailContext, url: string): Promise<void> {
  if (!isOpenableUrl(url)) throw new UserError(`will not open ${url}: not a web or mail address`);
  const browser = browserEntry(context.store.env);
  await runOpener(context, commandLineOf(browser || DESKTOP_OPENER, [url]), "set BROWSER to a web browser");
}
