import type { Part } from "../../mime/part.ts";
import { fillShellLine, type Unquoted } from "../../system/shell-template.ts";

const MAX_WORD_CHARACTERS = 100;
const ESCAPE = /\\%|%\{[^}]*\}|%[^'"\\]/;

/**
 * Text from mail as one harmless word: never shell syntax, a path or an option. Quoting alone would not
 * do, since a user's command may hand its words to a second shell.
 */
export function harmlessWord(text: string): string {
  return text
    .replace(/[^\p{L}\p{M}\p{N}._+-]/gu, "_")
    .replace(/^[.+-]/, "_")
    .slice(0, MAX_WORD_CHARACTERS);
}

/** A part's main type and subtype, as harmless words. */
export function typeWords({ type }: Part): [main: string, subtype: string] {
  const slash = type.indexOf("/");
  return [harmlessWord(type.slice(0, slash)), harmlessWord(type.slice(slash + 1))];
}

/** What `%a` stands for: the parameters of the Content-Type. */
export function parameterWords({ contentType }: Part): string[] {
  return [...contentType.parameters].map(([name, value]) => `${harmlessWord(name)}=${harmlessWord(value)}`);
}

/** The words for each escape, by its letter. */
export type Escapes = Readonly<Record<string, string | string[]>>;

function shellWord(word: string, unquoted: Unquoted): string {
  if (/^[\p{L}\p{M}\p{N}._+/=-]*$/u.test(word)) return word;
  return unquoted(`'${word.replaceAll("'", "'\\''")}'`);
}

/** Fills in a user's shell command: `%x` from `escapes`, and `%{name}` from the part's Content-Type. */
export function fillCommand(template: string, part: Pick<Part, "contentType">, escapes: Escapes): string {
  return fillShellLine(template, ESCAPE, (token, unquoted) => {
    if (token === "%%" || token === "\\%") return "%";
    if (token.startsWith("%{"))
      return harmlessWord(part.contentType.parameters.get(token.slice(2, -1).toLowerCase()) ?? "");
    const words = escapes[token.charAt(1)];
    if (words === undefined) return token;
    return [words]
      .flat()
      .map((word) => shellWord(word, unquoted))
      .join(" ");
  });
}
