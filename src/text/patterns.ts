/** A regular expression's source that matches `text` literally. */
export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

/**
 * Whether all of `text` matches `glob`, where `*` stands for any characters and, if `questionMark` is set,
 * `?` for one. It is not a regular expression, because that takes exponential time for many asterisks.
 */
export function matchesGlob(glob: string, text: string, { questionMark = false } = {}): boolean {
  const characters = [...text];
  const [first = [], ...rest] = glob.split("*").map((piece) => [...piece]);
  const matchesAt = (piece: string[], start: number): boolean =>
    start + piece.length <= characters.length &&
    piece.every((wanted, index) => wanted === characters[start + index] || (questionMark && wanted === "?"));

  const last = rest.pop();
  if (!matchesAt(first, 0)) return false;
  if (last === undefined) return first.length === characters.length;
  let position = first.length;
  for (const piece of rest) {
    while (position < characters.length && !matchesAt(piece, position)) position++;
    position += piece.length;
  }
  const lastStart = characters.length - last.length;
  return lastStart >= position && matchesAt(last, lastStart);
}
