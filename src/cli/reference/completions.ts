import { spellingsOf } from "../../commands/core/arguments.ts";
import type { Command, Completion } from "../../commands/core/command.ts";
import { MESSAGE_NAMES } from "../../commands/prompt/complete.ts";
import { readerCommand } from "../reader-command.ts";
import type { NamedCommand } from "./catalogue.ts";

const FOLDERS = "tmh folders -fast -recurse 2>/dev/null </dev/null | sed 's/^/+/'";

/** What a shell can offer for a kind of word: a fixed list, or else files or folders. */
function offerFor(kind: Completion | undefined, commands: readonly NamedCommand[]): string {
  if (kind === "file" || kind === "format") return "FILES";
  if (kind === "folder") return "FOLDERS";
  if (kind === "command") return commands.map(([name]) => name).join(" ");
  if (kind === "messages") return [...MESSAGE_NAMES, "unseen"].join(" ");
  return typeof kind === "object" ? kind.join(" ") : "";
}

/** Shell patterns for "COMMAND PREVIOUS-WORD CURRENT-WORD", in order, each with what to offer there. */
function rules(commands: readonly NamedCommand[]): [pattern: string, offer: string][] {
  const rulesOf = (name: string, command: Command, words: Completion): [string, string][] => {
    const spellings = spellingsOf(command);
    const withArgument = spellings.filter(({ declared, negated }) => declared.argument && !negated);
    return [
      ...withArgument.map(({ word, declared }): [string, string] => [
        `${name}:-${word}:*`,
        offerFor(declared.completes, commands),
      ]),
      [`${name}:*:-*`, spellings.map(({ word }) => `-${word}`).join(" ")],
      [`${name}:*`, offerFor(words, commands)],
    ];
  };
  return [
    ["*:+*", "FOLDERS"],
    ...commands.flatMap(([name, command]) => rulesOf(name, command, command.completes ?? "messages")),
    ...rulesOf("*", readerCommand, "command"),
  ];
}

function shellCases(commands: readonly NamedCommand[]): string {
  return rules(commands)
    .map(([pattern, offer]) => `    ${pattern}) offer='${offer}' ;;`)
    .join("\n");
}

export function bashCompletion(commands: readonly NamedCommand[]): string {
  return `_tmh() {
  local word=\${COMP_WORDS[COMP_CWORD]} name= offer IFS=$' \\n'
  [ "$COMP_CWORD" -gt 1 ] && name=\${COMP_WORDS[1]}
  case "$name:\${COMP_WORDS[COMP_CWORD - 1]}:$word" in
${shellCases(commands)}
  esac
  COMPREPLY=()
  case $offer in
    FILES) compopt -o default 2>/dev/null ;;
    FOLDERS)
      # Not through compgen -W, which would expand a folder's name as shell syntax.
      while IFS= read -r name; do
        [[ $name == "$word"* ]] && COMPREPLY+=("$(printf %q "$name")")
      done < <(${FOLDERS}) ;;
    *) COMPREPLY=($(compgen -W "$offer" -- "$word")) ;;
  esac
}
complete -F _tmh tmh
`;
}

export function zshCompletion(commands: readonly NamedCommand[]): string {
  return `#compdef tmh
local name= offer
(( CURRENT > 2 )) && name=\${words[2]}
case "$name:\${words[CURRENT - 1]}:\${words[CURRENT]}" in
${shellCases(commands)}
esac
case $offer in
  FILES) _files ;;
  FOLDERS) compadd -- \${(f)"$(${FOLDERS})"} ;;
  *) compadd -- \${=offer} ;;
esac
`;
}

export function fishCompletion(commands: readonly NamedCommand[]): string {
  const cases = rules(commands).map(
    ([pattern, offer]) => `        case '${pattern}'\n            set offer '${offer}'`,
  );
  return `function __tmh_complete
    set -l before (commandline -opc)
    set -l word (commandline -ct)
    set -l offer
    switch "$before[2]:$before[-1]:$word"
${cases.join("\n")}
    end
    switch $offer
        case FILES
            __fish_complete_path $word
        case FOLDERS
            ${FOLDERS}
        case '*'
            string split -n -- ' ' $offer
    end
end
complete -c tmh -f -a '(__tmh_complete)'
`;
}
