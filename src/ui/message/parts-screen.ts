import { Readable } from "node:stream";
import { UserError } from "../../base/errors.ts";
import { openPart } from "../../mail/parts/open.ts";
import { createAtFreeName, savePart } from "../../mail/parts/save.ts";
import { decodedChunks } from "../../mime/decoded-stream.ts";
import { type Part, partLabel } from "../../mime/part.ts";
import { isDirectory } from "../../store/folder-tree.ts";
import { textWidth, truncateToWidth } from "../../text/width.ts";
import type { ReaderContext } from "../context.ts";
import { type Line, span } from "../line.ts";
import { menuScreen } from "../screens/menu-screen.ts";
import type { Screen } from "../screens/screen.ts";
import { askShellLine, runShellLine } from "../shell.ts";
import { Menu } from "../state/menu.ts";
import { askPath } from "./ask-path.ts";

/** How much of a shortened name's end stays, since its extension says what opening it will do. */
const NAME_END_CHARACTERS = 12;

function describe(part: Part, columns: number): Line {
  const { name = "" } = part;
  const excess = textWidth(partLabel(part)) - columns;
  const characters = [...name];
  if (excess <= 0 || characters.length <= 2 * NAME_END_CHARACTERS) return [span(partLabel(part))];
  const end = `…${characters.slice(-NAME_END_CHARACTERS).join("")}`;
  const room = Math.max(NAME_END_CHARACTERS, textWidth(name) - excess - textWidth(end));
  return [span(partLabel({ ...part, name: truncateToWidth(name, room) + end }))];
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
  context.reader.say(
    `Saved ${await (isFolder ? savePart(context, part, path) : createAtFreeName(context, part, path))}.`,
  );
}

async function saveAll(context: ReaderContext, parts: readonly Part[]): Promise<void> {
  const directory = await askDestination(context, "Save all in directory");
  if (directory === undefined) return;
  if (!isDirectory(context.store.expandHome(directory)))
    throw new UserError(`${directory} is not a directory`);
  for (const part of parts) await savePart(context, part, directory);
  context.reader.say(`Saved ${parts.length} ${parts.length === 1 ? "part" : "parts"} in ${directory}`);
}

async function pipe(context: ReaderContext, part: Part): Promise<void> {
  const line = await askShellLine(context, "Pipe to: ");
  if (line?.trim())
    await runShellLine(context, line, [() => Readable.from(decodedChunks(part, context.pacer))]);
}

export function partsScreen(parts: readonly Part[]): Screen {
  const menu = new Menu(parts);
  menu.moveTo(parts.findIndex(({ name }) => name !== undefined));
  return menuScreen("Parts", menu, describe, [
    {
      key: "Enter",
      label: "open",
      run: async (context) => context.out.write(await openPart(context, menu.chosen)),
    },
    { key: "s", label: "save", run: (context) => saveOne(context, menu.chosen) },
    { key: "a", label: "save all", run: (context) => saveAll(context, parts) },
    { key: "|", label: "pipe", run: (context) => pipe(context, menu.chosen) },
  ]);
}
