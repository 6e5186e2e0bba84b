import { UserError } from "../../base/errors.ts";
import {
  type Grammar,
  parseSwitches,
  Switches,
  type SwitchForm,
  switchFormsIn,
} from "../../profile/switches.ts";

import type { Command, Switch } from "./command.ts";

/** A parsed command line. The profile's defaults come first, so the last of a switch wins. */
export class Arguments<Name extends string = string> extends Switches<Name> {
  /** How many of the given switches came from the profile. */
  defaults = 0;

  /** `invokedAs` is the command's name, such as "folders" for one that has several. */
  constructor(readonly invokedAs: string) {
    super();
  }

  /** Whether one of these switches was on the command line itself. */
  wasTyped(...names: Name[]): boolean {
    return this.given.slice(this.defaults).some((given) => names.includes(given.name as Name));
  }
}

const COMMON_SWITCHES: Record<string, Switch> = {
  version: { help: "print the version" },
  help: { help: "list the switches" },
};

/** Every way to write a command's switches in full, `-noNAME` and `-help` among them. */
export function spellingsOf(command: Pick<Command, "switches">): SwitchForm<Switch>[] {
  return switchFormsIn({ ...command.switches, ...COMMON_SWITCHES });
}

/** Refuses `-` as a name, unless the switch takes it for standard input or output. */
function refuseDashes({ switches }: Grammar, { given }: Arguments): void {
  for (const { name, value } of given) {
    const declared: Partial<Switch> | undefined = switches[name];
    const takesName = /^(file|format|folder|sequence)$/.test(String(declared?.completes));
    if (value === "-" && takesName && !declared?.takesDash)
      throw new UserError(`missing argument to -${name}`);
  }
}

/** Adds `words` to `args`. Every command also takes -help and -version. */
export function parseArguments(command: Grammar, words: readonly string[], args: Arguments): Arguments {
  parseSwitches({ ...command, switches: { ...command.switches, ...COMMON_SWITCHES } }, words, args);
  refuseDashes(command, args);
  return args;
}
