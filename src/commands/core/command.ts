import type { Arguments } from "./arguments.ts";
import type { CommandContext } from "./context.ts";

/** What Tab offers for a switch's argument or a command's words. */
export type Completion =
  "folder" | "sequence" | "messages" | "file" | "format" | "command" | readonly string[];

export interface Switch {
  help: string;
  /** What its argument is called; two words for two arguments. A switch without one is a flag. */
  argument?: string;
  /** Set if the argument may be left out: the next word is taken only if it matches. */
  optionalArgument?: RegExp;
  completes?: Completion;
  /** Whether `-noNAME` exists too. That form takes no argument. */
  negatable?: boolean;
  /** The shortest abbreviation accepted, in letters. `-form` wins `-f` because `-format` asks for 5. */
  shortest?: number;
  /** Accepted so that nmh's profiles and scripts work, but with no effect here. `help` says why. */
  ignored?: boolean;
}

/** Parsing, profile defaults, `-help`, completion and the manual all come from this declaration. */
export interface Command<Name extends string = string> {
  summary: string;
  /** The arguments that are not switches, such as "[+folder] [msgs]". */
  usage: string;
  /** What its plain words are; messages by default. */
  completes?: Completion;
  switches: Readonly<Record<Name, Switch>>;
  /** Set to accept `--component value`, for any component. This is its help. */
  componentSwitches?: string;
  /** Printed into a pipe if the arguments are wrong, so that "rmm `pick -typo`" does not remove cur. */
  outputOnBadArguments?: string;
  /** Set if it runs with no profile, as if there were an empty one. */
  worksWithoutProfile?: boolean;
  /** Returns the exit status, if not 0. Throws UserError to fail with a message. */
  run(context: CommandContext, args: Arguments<Name>): Promise<number | undefined> | Promise<void>;
}

/** Commands by name, each loaded on first use so that one command does not pay for the rest. */
export type CommandTable = Readonly<Record<string, () => Promise<Command>>>;

/** Infers the switch names, so that asking for an undeclared switch is a type error. */
export function defineCommand<Name extends string>(command: Command<Name>): Command {
  return command;
}
