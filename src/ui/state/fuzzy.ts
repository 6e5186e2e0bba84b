function isSubsequence(letters: string, text: string): boolean {
  let position = 0;
  for (const letter of letters) {
    position = text.indexOf(letter, position) + 1;
    if (position === 0) return false;
  }
  return true;
}

/** From the closest kind of match to the loosest. */
const MATCHERS: ((name: string, typed: string) => boolean)[] = [
  (name, typed) => name === typed,
  (name, typed) => name.startsWith(typed),
  (name, typed) => name.includes(`/${typed}`),
  (name, typed) => name.includes(typed),
  (name, typed) => isSubsequence(typed, name),
];

/** The names that hold the letters of `typed` in order, in any case, best first. */
export function fuzzyMatches(names: readonly string[], typed: string): string[] {
  const wanted = typed.toLowerCase();
  return names
    .map((name) => ({ name, rank: MATCHERS.findIndex((matches) => matches(name.toLowerCase(), wanted)) }))
    .filter(({ rank }) => rank >= 0)
    .sort((a, b) => a.rank - b.rank || Number(b.name === typed) - Number(a.name === typed))
    .map(({ name }) => name);
}
