import { Readable } from "node:stream";
import { UserError } from "../../base/errors.ts";
import { openPart } from "../../mail/parts/open.ts";
import { PartSaver } from "../../mail/parts/save.ts";
import { attachmentsOf } from "../../mime/attachments.ts";
import { contentOf, decodedChunks } from "../../mime/content.ts";
import { type Part, partHeading } from "../../mime/part.ts";
import type { ReadableMessage } from "../../mime/read.ts";
import { isDirectory } from "../../store/folder-tree.ts";
import { counted } from "../../text/plural.ts";
import { safeLine } from "../../text/safe.ts";
import { textWidth, truncateToWidth } from "../../text/width.ts";
import type { ReaderContext } from "../context.ts";
import { menuScreen } from "../screens/menu-screen.ts";
import type { Screen } from "../screens/screen.ts";
import { askShellLine, runShellLine } from "../shell.ts";
import { Menu } from "../state/menu.ts";
import { type StyledLine, span } from "../styled-line.ts";
import { askPath } from "./ask-path.ts";
import { showCursorMessage } from "./show-message.ts";

/** A shortened file name keeps its end, because the extension decides what opens it. */
const NAME_END_CHARACTERS = 12;
const MAX_KEY_BYTES = 16 * 1024 * 1024;
const IMPORT_LABELS = { new: "Imported", updated: "Updated", unchanged: "Already known:" };

function describe(part: Part, columns: number): StyledLine {
  const { name = "" } = part;
  const excess = textWidth(partHeading(part)) - columns;
  const characters = [...name];
  if (excess <= 0 || characters.length <= 2 * NAME_END_CHARACTERS) return [span(partHeading(part))];
  const end = `…${characters.slice(-NAME_END_CHARACTERS).join("")}`;
  const room = Math.max(NAME_END_CHARACTERS, textWidth(name) - excess - textWidth(end));
  return [span(partHeading({ ...part, name: truncateToWidth(name, room) + end }))];
}

/** Offers the directory that was last saved to. Nothing typed means the working directory. */
async function askDestination(context: ReaderContext, label: string): Promise<string | undefined> {
  const last = context.reader
    .history("destination")
    .findLast((path) => isDirectory(context.store.expandHome(path)));
  const typed = await askPath(
    context,
    "destination",
    last ? `${label}: ` : `${label} (Enter for here): `,
    last,
  );
  return typed === "" ? "." : typed;
}

async function saveOne(context: ReaderContext, part: Part): Promise<void> {
  const typed = await askDestination(context, "Save in directory, or as file");
  if (typed === undefined) return;
  const path = context.store.expandHome(typed);
  const isFolder = isDirectory(path) || path.endsWith("/");
  const saver = new PartSaver(context);
  context.reader.say(
    `Saved ${await (isFolder ? saver.saveIn(part, path) : saver.createAtFreeName(part, path))}.`,
  );
}

async function saveAll(context: ReaderContext, root: Part): Promise<void> {
  const parts = attachmentsOf(root);
  if (parts.length === 0) throw new UserError("the message has no attachments; s saves one part");
  const directory = await askDestination(context, "Save all in directory");
  if (directory === undefined) return;
  const saver = new PartSaver(context);
  for (const part of parts) await saver.saveIn(part, directory);
  context.reader.say(`Saved ${counted(parts.length, "attachment")} in ${directory}`);
}

function mayHoldKey({ type, name = "" }: Part): boolean {
  return (
    type === "application/pgp-keys" ||
    (!type.endsWith("-signature") && /\.(asc|gpg|pgp|key|pub)$/i.test(name))
  );
}

async function importKey(context: ReaderContext, part: Part): Promise<void> {
  if (part.body.size > MAX_KEY_BYTES) throw new UserError("this part is too large to be a key");
  const { describeKey, importKeys } = await import("../../pgp/keys.ts");
  const imported = await importKeys(context, contentOf(part));
  // The new key may be the one that signed this message.
  await showCursorMessage(context);
  context.reader.say(
    imported.map(({ key, change }) => `${IMPORT_LABELS[change]} ${safeLine(describeKey(key))}.`).join(" "),
  );
}

async function pipe(context: ReaderContext, part: Part): Promise<void> {
  const line = await askShellLine(context, "Pipe to: ");
  if (line?.trim())
    await runShellLine(context, line, [() => Readable.from(decodedChunks(part, context.pacer))]);
}

export function partsScreen({ root, parts, lines }: ReadableMessage): Screen {
  const menu = new Menu(parts);
  menu.moveTo(parts.findIndex(({ name, wrapping }) => name !== undefined && !wrapping));
  const hasKey =
    parts.some(mayHoldKey) || lines.some(({ text }) => text.startsWith("-----BEGIN PGP PUBLIC KEY"));
  return menuScreen("Parts", "parts", menu, describe, [
    {
      name: "open",
      label: "open",
      run: async (context) => context.out.write(await openPart(context, menu.chosen)),
    },
    { name: "save", label: "save", run: (context) => saveOne(context, menu.chosen) },
    { name: "save-all", label: "save all", run: (context) => saveAll(context, root) },
    { name: "pipe", label: "pipe", run: (context) => pipe(context, menu.chosen) },
    {
      name: "import-key",
      label: hasKey ? "import key" : undefined,
      run: (context) => importKey(context, menu.chosen),
    },
  ]);
}
