/** Closes the quotes that are open around a placeholder before `syntax`, and opens them again after it. */
export type Unquoted = (syntax: string) => string;

/** A user's shell line with each `placeholder` replaced, whatever quotes the user has put around it. */
export function fillShellLine(
  line: string,
  placeholder: RegExp,
  replace: (found: string, unquoted: Unquoted) => string,
): string {
  const tokens = new RegExp(`(${placeholder.source})|\\\\.|['"]`, placeholder.ignoreCase ? "gis" : "gs");
  let openQuote = "";
  return line.replace(tokens, (token, found?: string) => {
    if (found !== undefined) return replace(found, (syntax) => `${openQuote}${syntax}${openQuote}`);
    // Inside single quotes, a backslash escapes nothing.
    if (token === openQuote || (openQuote === "'" && token === "\\'")) openQuote = "";
    else if (token.length === 1) openQuote ||= token;
    return token;
  });
}
