import { UserError } from "../../base/errors.ts";
import type { Arguments } from "../../commands/core/arguments.ts";
import type { Command } from "../../commands/core/command.ts";
import type { ReaderContext } from "../context.ts";

export interface KeyTraits {
  /** Works on every screen, not only on the list and a message. */
  onAnyScreen?: boolean;
  /** Changes no mail, so it may run while a slow task is running. */
  isReadOnly?: boolean;
}

interface Declaration<Name extends string>
  extends KeyTraits,
    Omit<Command<Name>, "run" | "switches" | "usage"> {
  usage?: string;
  switches?: Command<Name>["switches"];
  run(context: ReaderContext, args: Arguments<Name>): Promise<void> | void;
}

export type ReaderCommand = Command & KeyTraits;

/** A command that only the reader has. */
export function defineReaderCommand<Name extends string = never>(declared: Declaration<Name>): ReaderCommand {
  return {
    usage: "",
    switches: {},
    ...declared,
    async run(context, args) {
      if (!context.view) throw new UserError("it prints nothing to redirect");
      await declared.run(context as ReaderContext, args);
    },
  };
}

/** Validates a command's argument against `choices`. */
export function oneOf<Word extends string>(choices: readonly Word[], word: string | undefined): Word {
  const choice = choices.find((candidate) => candidate === word);
  if (choice === undefined) throw new UserError(`expected one of ${choices.join(", ")}`);
  return choice;
}
