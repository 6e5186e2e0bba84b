import { UserError } from "../base/errors.ts";
import { safeLine } from "../text/safe.ts";
import { textWidth } from "../text/width.ts";

/** How much of a long line is shown on each side of the caret. */
const EXCERPT_CHARACTERS = 36;

/** A mistake in a format or an mhl filter. The message shows the line, with a caret under the place. */
export class FormatError extends UserError {
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;

  /** `offset` is the place in `source`. */
  constructor(
    readonly fileName: string,
    source: string,
    readonly offset: number,
    override readonly cause: string,
  ) {
    const linesBefore = source.slice(0, offset).split("\n");
    const before = linesBefore.at(-1) ?? "";
    const [after = ""] = source.slice(offset, offset + EXCERPT_CHARACTERS).split("\n");
    const shown = safeLine(before.slice(-EXCERPT_CHARACTERS));
    const line = linesBefore.length;
    const column = [...before].length + 1;
    const caret = `${" ".repeat(textWidth(shown))}^`;
    super(`${fileName}:${line}:${column}: ${cause}\n  ${shown}${safeLine(after)}\n  ${caret}`);
    this.line = line;
    this.column = column;
  }
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (const [fromIndex, letter] of [...from].entries()) {
    const next = [fromIndex + 1];
    for (let index = 0; index < to.length; index++) {
      const replaced = (row[index] ?? 0) + (letter === to[index] ? 0 : 1);
      next.push(Math.min(replaced, (row[index + 1] ?? 0) + 1, (next[index] ?? 0) + 1));
    }
    row = next;
  }
  return row.at(-1) ?? 0;
}

/** Such as `unknown function "frendly"; did you mean "friendly"?`. */
export function unknownName(kind: string, typed: string, known: readonly string[]): string {
  const word = typed.slice(0, EXCERPT_CHARACTERS);
  let nearest: string | undefined;
  let toBeat = word.length < 3 ? 2 : 3;
  for (const name of known) {
    const distance = editDistance(word.toLowerCase(), name);
    if (distance < toBeat) [nearest, toBeat] = [name, distance];
  }
  return `unknown ${kind} "${word}"${nearest ? `; did you mean "${nearest}"?` : ""}`;
}
