import type { FormatChoice } from "../../mail/rows/format-choice.ts";
import type { Arguments } from "./arguments.ts";
import type { Switch } from "./command.ts";

export const FORMAT_SWITCHES: Record<"form" | "format", Switch> = {
  form: { argument: "formatfile", completes: "format", help: "use this format file, or =string" },
  format: { argument: "string", shortest: 5, help: "use this format" },
};

/** The last of `-form` and `-format`. */
export function formatChoice(args: Pick<Arguments<"form" | "format">, "last">): FormatChoice | undefined {
  const given = args.last("form", "format");
  if (given?.value === undefined) return undefined;
  return given.name === "form" ? { form: given.value } : { format: given.value };
}
