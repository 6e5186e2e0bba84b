import { isPicture } from "../../mime/pictures.ts";
import type { Reader } from "../reader.ts";
import type { Screen } from "../screens/screen.ts";
import type { Hint } from "./bottom-line.ts";

/** Command lines to hint at, with their labels. */
type HintTable = [line: string, label: string][];

const IN_LIST: HintTable = [
  ["read", "read"],
  ["repl", "reply"],
  ["rmm", "delete"],
  ["refile-to", "refile"],
  ["search", "search"],
  ["change-folder", "folder"],
  ["comp", "compose"],
  ["search-all", "search all"],
  ["next-unseen", "unseen"],
  ["fetch", "fetch"],
  ["prompt", "command"],
  ["back", "quit"],
];

const IN_EMPTY_FOLDER: HintTable = [
  ["fetch", "fetch new mail"],
  ["change-folder", "folder"],
  ["comp", "compose"],
  ["prompt", "command"],
  ["back", "quit"],
];

const WITH_SELECTION: HintTable = [
  ["select", "select"],
  ["rmm", "delete"],
  ["refile-to", "refile"],
  ["forw", "forward"],
  ["toggle-unseen", "read or unseen"],
  ["widen", "clear"],
];

const ON_CONVERSATION_PAGE: HintTable = [
  ["read next", "next"],
  ["read prev", "previous"],
  ["fold", "unfold"],
  ["repl -group", "reply to all"],
  ["archive", "archive all"],
  ["read", "alone"],
  ["rmm", "delete all"],
  ["parts", "parts"],
  ["links", "links"],
  ["search", "search"],
  ["back", "close"],
];

const IN_TEXT_SCREEN: HintTable = [
  ["page", "page"],
  ["search", "search"],
];

const IN_DRAFTS: HintTable = [
  ["resume", "resume"],
  ["read", "read"],
  ["rmm", "delete"],
  ...IN_LIST.slice(-7),
];

const IN_DELETED_MAIL: HintTable = [
  ["read", "read"],
  ["refile-to", "file back"],
  ["limit", "limit"],
  ["search", "search"],
  ["widen", "back"],
];

function isDraftFolder({ store, folder }: Reader): boolean {
  return folder.path === store.folderPath(`+${store.draftFolderName}`);
}

function listHints(reader: Reader): HintTable {
  const { list, source } = reader.open;
  const usual = reader.folder.backups ? IN_DELETED_MAIL : IN_LIST;
  if (list.limit) return [...usual.slice(0, -1), ["widen", "widen"]];
  if (source.spansFolders) return [...usual.slice(0, -1), ["widen", "back"]];
  if (list.existing.size === 0) return IN_EMPTY_FOLDER;
  return isDraftFolder(reader) ? IN_DRAFTS : usual;
}

function hintTableFor(reader: Reader, screen: Screen | undefined): HintTable {
  const { message, open } = reader;
  if (screen?.editor) return [];
  if (screen) {
    const hints = screen.actions.length === 0 ? [...IN_TEXT_SCREEN] : [];
    if (screen.actions.some(({ label }) => !label)) hints.push(["keys", "more"]);
    return [...hints, ["back", screen.backLabel ?? "back"]];
  }
  if (open.list.selection.size > 0) return WITH_SELECTION;
  if (reader.page) {
    const hasPictures = reader.page.messageAt(reader.page.index)?.root !== undefined;
    return hasPictures
      ? ON_CONVERSATION_PAGE.toSpliced(3, 0, ["pictures", "pictures"])
      : ON_CONVERSATION_PAGE;
  }
  if (!message) return listHints(reader);

  const { header, parts, links, hasAlternative, showsHtml } = message.readable;
  const hints: HintTable = [
    ["page", "page"],
    ["read next", "next"],
    ["repl", "reply"],
    ["rmm", "delete"],
  ];
  if (header.get("in-reply-to") && !open.page) hints.push(["read-conversation", "conversation"]);
  if (parts.length > (hasAlternative ? 2 : 1)) hints.push(["parts", "parts"]);
  if (parts.some(isPicture)) hints.push(["pictures", "pictures"]);
  if (links.length > 0) hints.push(["links", "links"]);
  if (hasAlternative) hints.push(["alternative", showsHtml ? "plain" : "HTML"]);
  return [...hints, ["refile-to", "refile"], ["forw", "forward"], ["headers", "headers"], ["back", "close"]];
}

/** The hints for the current state, with the user's key bindings. */
export function hintsFor(reader: Reader, screen: Screen | undefined): Hint[] {
  const bound = hintTableFor(reader, screen).flatMap(([line, label]) => {
    const key = reader.keyFor(line);
    return key === undefined ? [] : { key, label };
  });
  const own = (screen?.actions ?? []).flatMap(({ name, label }) => {
    const key = reader.keyFor(name, screen?.section);
    return key && label ? { key, label } : [];
  });
  return [...own, ...bound];
}
