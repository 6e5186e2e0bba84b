import { addressListFunctions } from "./address-lists.ts";
import { addressFunctions } from "./addresses.ts";
import { dateFunctions } from "./dates.ts";
import type { Argument, FormatFunction, FunctionGroup } from "./entry.ts";
import { messageFunctions } from "./message.ts";
import { numberFunctions } from "./numbers.ts";
import { outputFunctions } from "./output.ts";
import { stringFunctions } from "./strings.ts";
import { terminalFunctions } from "./terminal.ts";
import { testFunctions } from "./tests.ts";
import { userFunctions } from "./user.ts";

const GROUPS: Readonly<Record<string, FunctionGroup>> = {
  "The message": messageFunctions,
  Strings: stringFunctions,
  Numbers: numberFunctions,
  Tests: testFunctions,
  Output: outputFunctions,
  "The terminal": terminalFunctions,
  Dates: dateFunctions,
  Addresses: addressFunctions,
  "Address lists": addressListFunctions,
  "The user": userFunctions,
};

export const FUNCTIONS: ReadonlyMap<string, FormatFunction> = new Map(
  Object.values(GROUPS).flatMap((group) => Object.entries(group)),
);

const SAMPLE_ARGUMENTS: Readonly<Record<Argument, string>> = {
  none: "",
  number: " number",
  text: " text",
  color: " colour",
  style: " name",
  component: "{component}",
  date: "{date}",
  address: "{address}",
  expression: " expr",
};

export interface FunctionHelp extends Pick<FormatFunction, "result" | "help" | "ours"> {
  name: string;
  group: string;
  /** Such as `%(mon{date})`. */
  synopsis: string;
}

/** Every function, in the order of the manual. */
export function functionReference(): FunctionHelp[] {
  return Object.entries(GROUPS).flatMap(([group, entries]) =>
    Object.entries(entries).map(([name, { argument, result, help, ours }]) => {
      return { name, group, synopsis: `%(${name}${SAMPLE_ARGUMENTS[argument]})`, result, help, ours };
    }),
  );
}
