// The warnings and signature verdicts that mhlist and mhstore print for a part.
import { allParts, type Part } from "../../mime/part.ts";
import { UNCHECKED_SIGNATURE } from "../../mime/unwrap/step.ts";
import { safeLine } from "../../text/safe.ts";
import { isTextInArmour } from "./part-filter.ts";

/** Why a part's content is missing or may be wrong. */
export function warningFor({ problem, notice }: Part): string | undefined {
  return problem ?? (notice === UNCHECKED_SIGNATURE ? undefined : notice);
}

/** The verdicts on a part's signatures, including inline ones. Safe to print. */
export function verdictsOn(part: Part): string[] {
  const pieces = isTextInArmour(part) ? allParts(part) : [part];
  const scope = pieces.length > 2 ? "; it covers only some of the text" : "";
  return pieces.flatMap(({ verdicts = [] }) => verdicts.map(({ text }) => safeLine(text) + scope));
}
