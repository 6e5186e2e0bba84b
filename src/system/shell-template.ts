/**
 * A user's shell line with each `placeholder` replaced by `wordFor` it, such as `"$1"`. That is shell syntax,
 * and it is read as such whatever quotes the user has put around the placeholder.
 */
export function fillShellLine(line: string, placeholder: RegExp, wordFor: (found: string) => string): string {
  const tokens = new RegExp(`(${placeholder.source})|\\\\.|['"]`, placeholder.ignoreCase ? "gis" : "gs");
  let openQuote = "";
  return line.replace(tokens, (token, found?: string) => {
    if (found !== undefined) return `${openQuote}${wordFor(found)}${openQuote}`;
    // Inside single quotes, a backslash escapes nothing.
    if (token === openQuote || (openQuote === "'" && token === "\\'")) openQuote = "";
    else if (token.length === 1) openQuote ||= token;
    return token;
  });
}
