import type { Grammar, SwitchSyntax } from "../../profile/switches.ts";
import type { Arguments } from "./arguments.ts";
import type { CommandContext } from "./context.ts";
import type { Selection } from "./selection.ts";

/** What Tab offers for a switch's argument or a command's words. */
export type Completion =
  "folder" | "sequence" | "messages" | "address" | "file" | "format" | "command" | readonly string[];

export interface Switch extends SwitchSyntax {
  help: string;
  completes?: Completion;
  /** Accepted so that nmh's profiles and scripts work, but with no effect here. `help` says why. */
  ignored?: boolean;
}

/** How a command runs on a selection that spans folders. `{}` runs it on all of the selection. */
interface AcrossFolders<Name extends string> {
  /** Whether the arguments name their own source, so that the selection is ignored. By default, `+folder` does. */
  namesSource?(args: Arguments<Name>): boolean;
  /** Picks the folders to run in. */
  filter?(selections: Selection[], args: Arguments<Name>, context: CommandContext): Selection[];
}

/** Parsing, profile defaults, `-help`, completion and the manual all come from this declaration. */
export interface Command<Name extends string = string> extends Grammar {
  summary: string;
  /** The arguments that are not switches, such as "[+folder] [msgs]". */
  usage: string;
  /** What its plain words are; messages by default. */
  completes?: Completion;
  switches: Readonly<Record<Name, Switch>>;
  /** Printed into a pipe if the arguments are wrong, so that "rmm `pick -typo`" does not remove cur. */
  outputOnBadArguments?: string;
  /** Set if it runs with no profile, as if there were an empty one. */
  worksWithoutProfile?: boolean;
  /** If set, the reader runs the command once in each folder of the selection, as one undo step. */
  acrossFolders?: AcrossFolders<Name>;
  /** Returns the exit status, if not 0. Throws UserError to fail with a message. */
  run(context: CommandContext, args: Arguments<Name>): Promise<number | undefined> | Promise<void>;
}

/** Commands by name, each loaded on first use so that one command does not pay for the rest. */
export type CommandTable = Readonly<Record<string, () => Promise<Command>>>;

/** Infers the switch names, so that asking for an undeclared switch is a type error. */
export function defineCommand<Name extends string>(command: Command<Name>): Command {
  return command;
}
