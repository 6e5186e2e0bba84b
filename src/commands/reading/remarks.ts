// What mhlist and mhstore say of a part, since they show no text in which to say it.
import { allParts, type Part } from "../../mime/part.ts";
import { UNCHECKED } from "../../mime/unwrap/step.ts";
import { safeLine } from "../../text/safe.ts";
import { isTextInArmour } from "./part-filter.ts";

/** Why a part's inside is missing or may be wrong. */
export function troubleWith({ problem, notice }: Part): string | undefined {
  return problem ?? (notice === UNCHECKED ? undefined : notice);
}

/** What gpg says of the signatures on a part, or inside its text. Safe to print. */
export function verdictsOn(part: Part): string[] {
  const pieces = isTextInArmour(part) ? allParts(part) : [part];
  const scope = pieces.length > 2 ? "; it covers only some of the text" : "";
  return pieces.flatMap(({ verdicts = [] }) => verdicts.map(({ text }) => safeLine(text) + scope));
}
