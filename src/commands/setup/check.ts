import { UserError } from "../../base/errors.ts";
import type { CommandTable } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";

/** Something that works, but not as well as it could. It does not fail the examination. */
export class Advice extends UserError {}

/** One thing that `doctor` looks at. */
export interface Check {
  topic: string;
  /** Says what it found if all is well. Else it throws Advice, or a UserError that names the problem. */
  examine(context: CommandContext, table: CommandTable): Promise<string> | string;
  /** How to mend a problem that it finds. */
  remedy: string;
}
