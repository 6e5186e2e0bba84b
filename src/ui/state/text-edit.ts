// Editing of the prompt's line and of the workbench's text, with Emacs keys.
import { safeText } from "../../text/safe.ts";

export interface TextEdit {
  readonly text: string;
  /** An offset in `text`. */
  readonly caret: number;
}

export function editOf(text: string): TextEdit {
  return { text, caret: text.length };
}

function replace({ text }: TextEdit, from: number, to: number, inserted = ""): TextEdit {
  return { text: text.slice(0, from) + inserted + text.slice(to), caret: from + inserted.length };
}

export function insertText(edit: TextEdit, inserted: string): TextEdit {
  return replace(edit, edit.caret, edit.caret, safeText(inserted));
}

type CaretTarget = (edit: TextEdit) => number;

function backOver(pattern: RegExp): CaretTarget {
  return ({ text, caret }) =>
    caret - (pattern.exec(text.slice(lineStart({ text, caret: caret - 1 }), caret))?.[0].length ?? 0);
}

function forwardOver(pattern: RegExp): CaretTarget {
  return ({ text, caret }) => caret + (pattern.exec(text.slice(caret))?.[0].length ?? 0);
}

function lineStart({ text, caret }: TextEdit): number {
  return caret <= 0 ? 0 : text.lastIndexOf("\n", caret - 1) + 1;
}

const lineEnd = forwardOver(/^[^\n]*/);
const previousCharacter = backOver(/.\p{M}*$/su);
const nextCharacter = forwardOver(/^.\p{M}*/su);
const previousWord = backOver(/[^\s/]*[\s/]*$/);
const nextWord = forwardOver(/^[\s/]*[^\s/]*/);

const MOVES = new Map<string, CaretTarget>([
  ["Left", previousCharacter],
  ["C-b", previousCharacter],
  ["Right", nextCharacter],
  ["C-f", nextCharacter],
  ["M-b", previousWord],
  ["C-Left", previousWord],
  ["M-f", nextWord],
  ["C-Right", nextWord],
  ["Home", lineStart],
  ["C-a", lineStart],
  ["End", lineEnd],
  ["C-e", lineEnd],
]);

const DELETIONS = new Map<string, CaretTarget>([
  ["Backspace", previousCharacter],
  ["Delete", nextCharacter],
  ["C-d", nextCharacter],
  ["C-w", previousWord],
  ["M-Backspace", previousWord],
  ["M-d", nextWord],
  ["C-u", lineStart],
  ["C-k", lineEnd],
]);

/** The text after `key`; undefined if it is no editing key. */
export function applyEditKey(edit: TextEdit, key: string): TextEdit | undefined {
  if (key === "Space") return insertText(edit, " ");
  if ([...key].length === 1) return insertText(edit, key);
  const destination = MOVES.get(key)?.(edit);
  if (destination !== undefined) return { ...edit, caret: destination };
  const reach = DELETIONS.get(key)?.(edit);
  return reach === undefined
    ? undefined
    : replace(edit, Math.min(reach, edit.caret), Math.max(reach, edit.caret));
}

/** Moves the caret a line up or down, keeping its column where it can. */
export function moveByLine(edit: TextEdit, direction: 1 | -1): TextEdit {
  const column = edit.caret - lineStart(edit);
  const inNeighbour = direction > 0 ? lineEnd(edit) + 1 : lineStart(edit) - 1;
  if (inNeighbour < 0 || inNeighbour > edit.text.length) return edit;
  const neighbour = { ...edit, caret: inNeighbour };
  return { ...edit, caret: Math.min(lineStart(neighbour) + column, lineEnd(neighbour)) };
}
