import { UserError } from "../base/errors.ts";
import { RESERVED_NAMES } from "./message-spec.ts";

/** Throws unless messages may be put in a sequence of this name. `cur` is allowed. */
export function checkSequenceName(name: string): void {
  if (name === "") throw new UserError("empty sequence name");
  if (name !== "cur" && RESERVED_NAMES.includes(name))
    throw new UserError(`sequence name is reserved: ${name}`);
  if (!/^[a-z]/i.test(name)) throw new UserError(`sequence name must start with letter: ${name}`);
  if (!/^[a-z0-9]+$/i.test(name)) throw new UserError(`sequence name must be alphanumeric: ${name}`);
}
