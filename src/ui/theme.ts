import { mapTheme, type StyleName } from "../terminfo/theme.ts";
import type { Style } from "./styled-line.ts";

/** Each style only names a part of the screen. The painter looks it up in the user's theme. */
export const theme: Readonly<Record<StyleName | "plain", Style>> = {
  plain: {},
  ...mapTheme((name) => ({ [name]: true })),
};

const QUOTE_STYLES = [theme.quote1, theme.quote2, theme.quote3];

export function quoteStyle(depth: number): Style {
  return QUOTE_STYLES[Math.max(0, depth - 1) % QUOTE_STYLES.length] ?? theme.plain;
}
