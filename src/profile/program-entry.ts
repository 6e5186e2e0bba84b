export type CommandLine = [program: string, ...words: string[]];

const SHELL_SYNTAX = /[$&*(){}[\]'";\\|?<>~`\n=]/;

/**
 * How to run a program that the user named, as in `Editor: vim -n`, with more arguments. Only the
 * user's own text ever reaches a shell: the extra arguments travel as "$@".
 */
export function commandLineOf(entry: string, extra: readonly string[] = []): CommandLine {
  if (SHELL_SYNTAX.test(entry)) {
    return ["/bin/sh", "-c", extra.length > 0 ? `${entry} "$@"` : entry, "sh", ...extra];
  }
  const [program = "", ...words] = entry.trim().split(/\s+/);
  return [program, ...words, ...extra];
}
