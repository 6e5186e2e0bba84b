import type { Header } from "../header/fields.ts";
import { withoutTrailingBlanks } from "./functions/strings.ts";
import type { Format } from "./program.ts";

/** The values of a repeated field as one, each on a continuation line. */
export function joinFields(values: readonly string[], areAddresses: boolean, indent: string): string {
  const last = values.length - 1;
  const ended = (value: string): string =>
    areAddresses ? `${withoutTrailingBlanks(value)},\n` : value.replace(/\n?$/, "\n");
  return values.map((value, index) => (index < last ? ended(value) : value)).join(indent);
}

/** A component as drafts and fmttest see it: every field of that name, where scan takes only the first. */
export function joinedComponent(header: Header, format: Format, name: string): string | undefined {
  const values = header.all(name);
  if (values.length === 0) return undefined;
  return joinFields(values, format.components.get(name)?.kind === "address", "\t");
}
